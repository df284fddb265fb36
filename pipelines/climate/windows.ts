import { model } from 'cupel';

export const windows = model({
  description: "Each device's readings in 30-second windows",
  grain: ['device_id', 'window_start'],
  time: 'window_start',
  period: '30 seconds',
  slice: '5 minutes',
  inputs: [
    'readings',
    {
      // However much later a device reports, that closes its open windows.
      from: 'readings',
      as: 'later',
      lookAhead: 'all',
      stale: `
        SELECT window_start FROM published
        JOIN (SELECT device_id, max(event_time) AS latest FROM changed GROUP BY device_id) AS devices USING (device_id)
        WHERE NOT is_final AND latest >= window_end + INTERVAL 1 MINUTE`,
    },
  ],
  columns: {
    device_id: 'The device',
    window_start: 'The start of the window',
    window_end: 'Its end, which is not part of it',
    readings: 'How many readings it holds',
    avg_temperature: 'Mean temperature, °C',
    avg_humidity: 'Mean relative humidity, %',
    avg_pressure: 'Mean pressure, hPa',
    is_final: 'The device has reported a time at least a minute past the end. A late reading still corrects the window',
  },
  audits: { 'every reading is in a window': { total: 'sum(readings)', equals: 'count()', of: 'readings' } },
  sql: `
    SELECT
      device_id,
      toStartOfInterval(event_time, INTERVAL 30 SECOND) AS window_start,
      window_start + INTERVAL 30 SECOND AS window_end,
      count() AS readings,
      avg(temperature) AS avg_temperature,
      avg(humidity) AS avg_humidity,
      avg(pressure) AS avg_pressure,
      toBool(any(latest) >= window_end + INTERVAL 1 MINUTE) AS is_final
    FROM readings
    JOIN (SELECT device_id, max(event_time) AS latest FROM later GROUP BY device_id) AS devices USING (device_id)
    GROUP BY device_id, window_start`,
});
