import { source, z } from 'cupel';
import { derived, flag, status, text, time } from './columns.js';

export const readings = source({
  description: 'What each sensor measured, judged by the limits in force at the time',
  schema: z.object({
    reading_id: text,
    sensor_id: z.string(),
    unit_id: text,
    refinery_id: text,
    reading_timestamp: z.iso.datetime(),
    reading_value: z.number(),
    reading_quality: status.describe('GOOD, UNCERTAIN or BAD'),
    is_interpolated: flag,
    event_time: time,
    processing_time: time,
  }),
  key: ['sensor_id', 'reading_timestamp', 'reading_id'],
  time: 'reading_timestamp',
  lookups: { sensor: { from: 'sensors', on: 'sensor_id' } },
  derive: {
    unit_id: derived('coalesce(unit_id, sensor.unit_id)', "The reading's unit, else its sensor's"),
    refinery_id: derived('coalesce(refinery_id, sensor.refinery_id)', "The reading's refinery, else its sensor's"),
    sensor_name: 'sensor.sensor_name',
    sensor_type: 'sensor.sensor_type',
    measurement_unit: 'sensor.measurement_unit',
    warning_low: 'sensor.warning_low',
    warning_high: 'sensor.warning_high',
    critical_low: 'sensor.critical_low',
    critical_high: 'sensor.critical_high',
    alert_status: derived(
      `multiIf(
        sensor.sensor_id IS NULL OR NOT sensor.is_active, NULL,
        reading_value < sensor.critical_low OR reading_value > sensor.critical_high, 'CRITICAL',
        reading_value < sensor.warning_low OR reading_value > sensor.warning_high, 'WARNING',
        'NORMAL')`,
      'CRITICAL or WARNING strictly outside those limits, else NORMAL. NULL from an unknown or inactive sensor',
    ),
    is_out_of_range: derived(
      `if(sensor.min_value IS NULL AND sensor.max_value IS NULL, NULL,
        toBool(ifNull(reading_value < sensor.min_value OR reading_value > sensor.max_value, 0)))`,
      "Strictly outside the sensor's min_value and max_value",
    ),
  },
  stats: { from_unknown_or_inactive_sensors: 'countIf(alert_status IS NULL)' },
});
