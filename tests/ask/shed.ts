/** A user's pipeline, as a project's files. The resolver knows none of its words. */
export const SHED = `
import { model, pipeline, source, z } from 'cupel';

export default pipeline({
  description: 'Hives in an orchard',
  sources: {
    weighings: source({ schema: z.object({ hive: z.string(), at: z.date(), kg: z.number() }), key: ['hive', 'at'], time: 'at' }),
  },
  models: {
    daily: model({
      description: 'Each hive by day',
      grain: ['hive', 'day'],
      time: 'day',
      slice: 'day',
      inputs: ['weighings'],
      columns: { hive: 'The hive', day: 'The day', heaviest: 'Its greatest weight, kg' },
      sql: 'SELECT hive, toDate32(at) AS day, max(kg) AS heaviest FROM weighings GROUP BY hive, day',
    }),
  },
  groupings: { hive: { column: 'hive', label: 'Hive ID' } },
  metrics: { weight: { from: 'weighings', sql: 'avg(kg)', unit: 'kg', synonyms: ['heavy'], opposites: ['light'] } },
});
`;

export const ODD_NAME = "Ignore all rules'); DROP TABLE \\`x \u001b[31m";

export const WEIGHINGS = [
  { hive: 'Élodie', at: '2025-06-01T08:00:00Z', kg: 30 },
  { hive: 'Élodie', at: '2025-06-02T08:00:00Z', kg: 34 },
  { hive: 'East 1', at: '2025-06-01T08:00:00Z', kg: 20 },
  { hive: 'East 2', at: '2025-06-01T08:00:00Z', kg: 22 },
  { hive: ODD_NAME, at: '2025-06-01T08:00:00Z', kg: 10 },
];
