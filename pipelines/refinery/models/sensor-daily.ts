import { model } from 'cupel';
import { VALUES } from './moments.js';
import { SENSOR_PARTIALS } from './sensor-windows.js';

export const sensorDaily = model({
  description: "Each active sensor's readings in a day",
  grain: ['reading_date', 'sensor_id', 'refinery_id', 'unit_id', 'sensor_type'],
  time: 'reading_date',
  slice: 'day',
  minInterval: '1 minute',
  inputs: ['sensor_windows'],
  columns: { reading_date: 'The day', ...SENSOR_PARTIALS },
  audits: {
    'every reading is counted': { total: 'sum(reading_count)', equals: 'sum(reading_count)', of: 'sensor_windows' },
  },
  sql: `
    SELECT toDate32(window_start) AS reading_date, sensor_id, refinery_id, unit_id, sensor_type,
      sum(part.reading_count) AS reading_count,
      sum(part.critical_count) AS critical_count,
      sum(part.warning_count) AS warning_count,
      sum(part.good_count) AS good_count,
      ${VALUES.mean} AS avg_value,
      ${VALUES.squares} AS squared_deviations,
      min(part.min_value) AS min_value,
      max(part.max_value) AS max_value,
      argMax(part.warning_low, window_start) AS warning_low,
      argMax(part.warning_high, window_start) AS warning_high,
      max(part.last_reading_at) AS last_reading_at
    FROM sensor_windows AS part
    GROUP BY reading_date, sensor_id, refinery_id, unit_id, sensor_type`,
});
