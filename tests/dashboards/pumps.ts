/** A small pipeline in a zone with daylight saving. */
import { type PipelineDefinition, dimension, model, source, z } from 'cupel';

export const pumps = {
  timeZone: 'America/Chicago',
  sources: {
    sites: dimension({
      schema: z.object({ pump_id: z.string(), pump_name: z.string().nullish(), town: z.string() }),
      key: 'pump_id',
    }),
    readings: source({
      schema: z.object({
        pump_id: z.string(),
        at: z.iso.datetime(),
        made: z.number(),
        bad: z.number(),
        mode: z.string().nullish(),
      }),
      key: ['pump_id', 'at'],
      time: 'at',
    }),
  },
  models: {
    daily: model({
      grain: ['pump_id', 'date'],
      time: 'date',
      slice: 'day',
      inputs: ['readings'],
      columns: { pump_id: 'The pump', date: 'The day', made: 'Made', bad: 'Bad' },
      sql: 'SELECT pump_id, toDate32(at, {zone:String}) AS date, sum(made) AS made, sum(bad) AS bad FROM readings GROUP BY ALL',
    }),
    totals: model({
      grain: 'pump_id',
      slice: 'whole',
      inputs: ['daily'],
      columns: { pump_id: 'The pump', days: 'Days' },
      sql: 'SELECT pump_id, count() AS days FROM daily GROUP BY ALL',
    }),
  },
  groupings: {
    pump: { column: 'pump_name', key: 'pump_id', from: 'sites' },
    town: { column: 'town', from: 'sites' },
    mode: { column: 'mode' },
  },
  metrics: {
    made: { from: 'daily', sql: 'sum(made)', finer: { readings: 'sum(made)' }, unit: 'l' },
    bad_rate: { from: 'daily', sql: 'sum(bad) / sum(made)', unit: 'fraction', good: 'low' },
    readings: { from: 'readings', sql: 'count()' },
    peak: { from: 'readings', sql: 'max(made)', with: 'readings' },
    level: { from: 'readings', sql: 'sum(made)', latest: 'pump_id' },
    days: { from: 'totals', sql: 'sum(days)' },
  },
  dashboard: {
    main: {
      span: '2 days',
      filters: ['pump', 'mode'],
      panels: {
        summary: { type: 'cards', show: ['made', 'days'] },
        flow: { type: 'line', y: 'made' },
        busiest: { type: 'line', y: 'made', series: 'pump', bucket: ['day', 'month'], limit: 2 },
        by_mode: { type: 'bar', x: 'mode', y: 'readings' },
        rows: { type: 'table', from: 'daily', show: ['date', 'made'], order: 'date desc' },
      },
    },
  },
} satisfies PipelineDefinition;
