import { model } from 'cupel';
import { FACILITY_NAMES } from './dim-facility.js';

export const sensorHealth = model({
  description: "Each sensor's last seven days against the seven before, and what to service first",
  grain: ['facility_id', 'sensor_id'],
  slice: 'whole',
  inputs: ['hourly'],
  columns: {
    service_rank: '1 is the sensor to service first: most severity points, then the greatest rise in alerts',
    facility_id: 'The facility',
    facility_name: 'Its latest name',
    sensor_id: 'The sensor',
    sensor_type: 'Its type now',
    gas_type: 'Its gas now, or None',
    unit_status: 'The latest status that it gave',
    last_reading_at: 'The time of its latest reading',
    severity_points_7d: 'The sum of the severities of its alerts in its last seven days',
    alerts_7d: 'Alerts in its last seven days: the 168 hours that end with the hour of its latest reading',
    alerts_previous_7d: 'Alerts in the seven days before',
    outliers_7d: 'Outliers in its last seven days',
    outliers_previous_7d: 'Outliers in the seven days before',
    maintenance_flags_7d: 'Readings that asked for maintenance in its last seven days',
    maintenance_flags_previous_7d: 'Those in the seven days before',
  },
  audits: {
    'every sensor has a rank of its own': {
      total: 'uniqExact(service_rank)',
      equals: 'uniqExact(facility_id, sensor_id)',
      of: 'hourly',
    },
    'a maintenance flag is an alert': { never: 'maintenance_flags_7d > alerts_7d' },
  },
  sql: `
    WITH aged AS (
      SELECT *, intDiv(dateDiff('hour', hour, max(hour) OVER (PARTITION BY facility_id, sensor_id)), 168) AS weeks_ago
      FROM hourly
    )
    SELECT
      row_number() OVER (
        ORDER BY severity_points_7d DESC, alerts_7d - alerts_previous_7d DESC, outliers_7d DESC, facility_id, sensor_id
      ) AS service_rank,
      facility_id, facility_name, sensor_id,
      argMax(tuple(sensor_type), last_at).1 AS sensor_type,
      argMax(gas_type, last_at) AS gas_type,
      argMax(last_status, last_at) AS unit_status,
      max(last_at) AS last_reading_at,
      sumIf(severity_points, weeks_ago = 0) AS severity_points_7d,
      sumIf(alerts, weeks_ago = 0) AS alerts_7d,
      sumIf(alerts, weeks_ago = 1) AS alerts_previous_7d,
      sumIf(outliers, weeks_ago = 0) AS outliers_7d,
      sumIf(outliers, weeks_ago = 1) AS outliers_previous_7d,
      sumIf(maintenance_flags, weeks_ago = 0) AS maintenance_flags_7d,
      sumIf(maintenance_flags, weeks_ago = 1) AS maintenance_flags_previous_7d
    FROM aged
    JOIN (${FACILITY_NAMES}) AS names USING (facility_id)
    GROUP BY facility_id, facility_name, sensor_id`,
});
