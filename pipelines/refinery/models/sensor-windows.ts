import { model } from 'cupel';

export const SENSOR_PARTIALS = {
  sensor_id: 'The sensor',
  refinery_id: 'The refinery',
  unit_id: 'The unit',
  sensor_type: 'What the sensor measures',
  reading_count: 'Readings',
  critical_count: 'Readings that are CRITICAL',
  warning_count: 'Readings that are WARNING',
  good_count: 'Readings of GOOD quality',
  avg_value: 'The mean value',
  squared_deviations: 'The sum of the squared deviations from that mean',
  min_value: 'The least value',
  max_value: 'The greatest value',
  warning_low: 'The lower warning limit at the last reading',
  warning_high: 'The upper warning limit at the last reading',
  last_reading_at: 'The time of the last reading',
};

export const sensorWindows = model({
  description: "Each active sensor's readings in five minutes. Every other model of readings is built from these",
  grain: ['window_start', 'sensor_id', 'refinery_id', 'unit_id', 'sensor_type'],
  time: 'window_start',
  slice: '5 minutes',
  inputs: ['readings'],
  columns: { window_start: 'The start of the five minutes', ...SENSOR_PARTIALS },
  audits: {
    'every reading of an active sensor is counted': {
      total: 'sum(reading_count)',
      equals: 'count(alert_status)',
      of: 'readings',
    },
  },
  sql: `
    WITH toUnixTimestamp64Micro(reading_timestamp) AS micros
    SELECT fromUnixTimestamp64Micro(micros - positiveModulo(micros, 300000000), 'UTC') AS window_start,
      sensor_id, refinery_id, unit_id, sensor_type,
      count() AS reading_count,
      countIf(alert_status = 'CRITICAL') AS critical_count,
      countIf(alert_status = 'WARNING') AS warning_count,
      countIf(reading_quality = 'GOOD') AS good_count,
      if(min_value = max_value, min_value, avg(reading_value)) AS avg_value,
      if(min_value = max_value, 0, varPopStable(reading_value) * reading_count) AS squared_deviations,
      min(reading_value) AS min_value,
      max(reading_value) AS max_value,
      argMax(warning_low, reading_timestamp) AS warning_low,
      argMax(warning_high, reading_timestamp) AS warning_high,
      max(reading_timestamp) AS last_reading_at
    FROM readings
    WHERE alert_status IS NOT NULL
    GROUP BY window_start, sensor_id, refinery_id, unit_id, sensor_type`,
});
