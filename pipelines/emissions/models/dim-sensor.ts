import { model } from 'cupel';
import { SENSOR_KIND, sensorKey } from '../keys.js';
import { FACILITY_NAMES } from './dim-facility.js';

export const dimSensor = model({
  description: 'Each version of a sensor. One begins at the first reading with another type or gas than the one before',
  grain: ['facility_id', 'sensor_id', 'valid_from'],
  slice: 'whole',
  inputs: ['hourly'],
  columns: {
    sensor_key: 'A number for the version, which stays the same across rebuilds',
    facility_id: 'The facility',
    facility_name: 'Its latest name',
    sensor_id: 'The sensor',
    sensor_type: 'Its type',
    gas_type: 'Its gas, or None',
    version: "1 for the sensor's first version, and so on",
    valid_from: "The time of the version's first reading",
    valid_to: 'The start of the next version. NULL while current',
    is_current: "This is the sensor's latest version",
  },
  audits: {
    'no two versions share a key': 'SELECT sensor_key FROM built GROUP BY sensor_key HAVING count() > 1',
    'every sensor has one current version': {
      total: 'countIf(is_current)',
      equals: 'uniqExact(facility_id, sensor_id)',
      of: 'hourly',
    },
    'a version ends after it begins': { never: 'valid_to <= valid_from' },
  },
  sql: `
    WITH beginnings AS (
      SELECT facility_id, sensor_id, sensor_type, gas_type, first_at AS valid_from
      FROM hourly
      QUALIFY ${SENSOR_KIND} != lagInFrame(${SENSOR_KIND}) OVER (PARTITION BY facility_id, sensor_id ORDER BY first_at)
    )
    SELECT
      ${sensorKey('if(version = 1, NULL, valid_from)')} AS sensor_key,
      facility_id, facility_name, sensor_id, sensor_type, gas_type,
      row_number() OVER versions AS version,
      valid_from,
      leadInFrame(toNullable(valid_from)) OVER versions AS valid_to,
      toBool(valid_to IS NULL) AS is_current
    FROM beginnings
    JOIN (${FACILITY_NAMES}) AS names USING (facility_id)
    WINDOW versions AS (
      PARTITION BY facility_id, sensor_id ORDER BY valid_from ROWS BETWEEN UNBOUNDED PRECEDING AND 1 FOLLOWING
    )`,
});
