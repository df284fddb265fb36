import { model } from 'cupel';
import { MEASURES } from '../sources.js';

const measures = Object.keys(MEASURES);

export const status = model({
  description: "Each beach's latest reading, and the measures that are stuck",
  grain: 'beach_name',
  slice: 'whole',
  inputs: ['measurements'],
  columns: {
    beach_name: 'The beach',
    measured_at: 'The time of its latest reading',
    ...MEASURES,
    battery_status: 'low under 12 V, else normal',
    stuck_measures: 'The measures that have had one value in each of its last 24 readings',
  },
  params: { stuck_after: 24 },
  audits: { 'every beach is here': { total: 'count()', equals: 'uniqExact(beach_name)', of: 'measurements' } },
  sql: `
    WITH recent AS (
      SELECT * FROM measurements ORDER BY measured_at DESC LIMIT {stuck_after:UInt32} BY beach_name
    ),
    stuck AS (
      SELECT beach_name, arraySort(groupArrayIf(measure, is_stuck)) AS stuck_measures
      FROM (
        SELECT beach_name, measure, count(value) = {stuck_after:UInt32} AND uniqExact(value) = 1 AS is_stuck
        FROM recent ARRAY JOIN ['${measures.join("', '")}'] AS measure, [${measures.join(', ')}] AS value
        GROUP BY beach_name, measure
      )
      GROUP BY beach_name
    )
    SELECT beach_name, measured_at, ${measures.join(', ')}, battery_status, stuck_measures
    FROM (SELECT * FROM recent ORDER BY measured_at DESC LIMIT 1 BY beach_name) AS latest
    JOIN stuck USING (beach_name)`,
});
