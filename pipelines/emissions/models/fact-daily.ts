import { model } from 'cupel';
import { DATE_KEY, FACILITY_KEY, SENSOR_KIND, sensorKey } from '../keys.js';
import { HOLD_PARAMS, MASS_COLUMNS, secondsHeld } from './mass.js';
import { COUNT_COLUMNS, MEANS_OF_PARTS, MEAN_COLUMNS, SUMS_OF_COUNTS } from './measures.js';

/** Each stretch with its version. One that `dim_sensor` has yet to see counts as a first version until it has. */
const VERSIONED = `
  SELECT stretches.*, facility_name, ifNull(known_key, ${sensorKey('CAST(NULL AS Nullable(String))')}) AS sensor_key
  FROM (SELECT *, toDate32(hour) AS date, (facility_id, sensor_id, ${SENSOR_KIND}) AS sensor FROM hourly) AS stretches
  ASOF LEFT JOIN (
    SELECT (facility_id, sensor_id, ${SENSOR_KIND}) AS known_sensor, valid_from, sensor_key AS known_key, facility_name
    FROM dim_sensor
  ) AS versions ON sensor = known_sensor AND first_at >= valid_from`;

export const factDaily = model({
  description: "Each sensor version's readings and emitted mass by day",
  grain: ['date_key', 'sensor_key'],
  time: 'date',
  slice: 'day',
  inputs: [
    'hourly',
    {
      // A sensor's next reading, however much later, ends its last interval. A start that is in `changed` twice, as an
      // old and as a new row, has not moved.
      from: 'hourly',
      as: 'later',
      lookAhead: 'all',
      stale: `
        SELECT last_at
        FROM (SELECT facility_id, sensor_id, first_at FROM changed GROUP BY ALL HAVING count() = 1) AS moved
        ASOF JOIN later
          ON moved.facility_id = later.facility_id AND moved.sensor_id = later.sensor_id AND moved.first_at > later.last_at`,
    },
    {
      // The days whose readings now fall into other versions, or under another name, than were published.
      from: 'dim_sensor',
      stale: `
        SELECT date FROM (
          SELECT date, sensor_key, ifNull(facility_name, '') AS name, sum(readings) FROM (${VERSIONED})
          WHERE (facility_id, sensor_id) IN (SELECT facility_id, sensor_id FROM changed)
          GROUP BY date, sensor_key, name
          EXCEPT
          SELECT date, sensor_key, ifNull(facility_name, ''), readings FROM published
        )`,
    },
  ],
  columns: {
    date_key: 'Its row in dim_time',
    facility_key: 'Its row in dim_facility',
    sensor_key: 'Its row in dim_sensor',
    date: 'The day in UTC',
    facility_id: 'The facility',
    facility_name: 'Its latest name',
    sensor_id: 'The sensor',
    sensor_type: 'Its type in this version',
    gas_type: 'Its gas in this version, or None',
    ...MASS_COLUMNS,
    coverage: 'The share of the day in which a known rate held, from 0 to 1',
    ...COUNT_COLUMNS,
    max_gas_ppm: 'Greatest gas concentration, ppm',
    ...MEAN_COLUMNS,
  },
  params: HOLD_PARAMS,
  audits: {
    'every reading is counted': { total: 'sum(readings)', equals: 'sum(readings)', of: 'hourly' },
    'no rate holds for longer than it may': {
      never:
        'covered_seconds NOT BETWEEN 0 AND least(readings * {max_hold_seconds:Float64}, 86400 + {max_hold_seconds:Float64}) + 0.001',
    },
  },
  sql: `
    WITH closed AS (
      SELECT versioned.*, ${secondsHeld('last_at', 'next_at')} AS last_seconds
      FROM (${VERSIONED}) AS versioned
      ASOF LEFT JOIN (SELECT facility_id AS next_facility, sensor_id AS next_sensor, first_at AS next_at FROM later) AS next
        ON facility_id = next_facility AND sensor_id = next_sensor AND last_at < next_at
    )
    SELECT
      ${DATE_KEY} AS date_key, ${FACILITY_KEY} AS facility_key, sensor_key,
      date, facility_id, max(facility_name) AS facility_name, sensor_id, sensor_type, gas_type,
      sum(inner_kg + ifNull(last_rate_kg_h, 0) * last_seconds / 3600) AS emissions_kg,
      sum(inner_seconds + if(last_rate_kg_h IS NULL, 0, last_seconds)) AS covered_seconds,
      least(covered_seconds / 86400, 1) AS coverage,
      ${SUMS_OF_COUNTS},
      max(max_gas_ppm) AS max_gas_ppm,
      ${MEANS_OF_PARTS}
    FROM closed
    GROUP BY date, facility_id, sensor_id, sensor_key, sensor_type, gas_type`,
});
