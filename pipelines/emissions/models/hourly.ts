import { model } from 'cupel';
import { MATCHES, perRule } from '../alert-rules.js';
import { SENSOR_KIND } from '../keys.js';
import { HOLD_PARAMS, secondsHeld } from './mass.js';
import { COUNTS_OF_READINGS, COUNT_COLUMNS, MEAN_PARTS, MEAN_PART_COLUMNS } from './measures.js';
import { WEATHER, momentColumns, moments } from './moments.js';

const weather = Object.entries(WEATHER);

/** It reads nothing beyond its hour, so a late reading costs one hour of silver. `fact_daily` joins the stretches up. */
export const hourly = model({
  description: "Parts for the other models: each stretch of a sensor's readings with one hour, type and gas",
  grain: ['facility_id', 'sensor_id', 'first_at'],
  time: 'hour',
  inputs: ['readings'],
  columns: {
    hour: 'The start of the hour',
    facility_id: 'The facility',
    sensor_id: 'The sensor',
    sensor_type: 'Its type',
    gas_type: 'Its gas, or None',
    last_name: "The facility's name in the last reading that has one",
    named_at: 'The time of that reading',
    first_at: 'The time of the first reading',
    last_at: 'The time of the last reading',
    last_status: 'The last unit status given',
    last_rate_kg_h: "The last reading's emission rate, kg/h",
    inner_kg: 'The mass emitted between the first reading and the last, kg',
    inner_seconds: 'For how long a known rate held between them',
    ...COUNT_COLUMNS,
    alerts: 'Alerts raised',
    severity_points: 'The sum of their severities',
    maintenance_flags: 'Readings that ask for maintenance',
    max_gas_ppm: 'Greatest gas concentration, ppm',
    ...MEAN_PART_COLUMNS,
    ...Object.fromEntries(weather.flatMap(([name]) => Object.entries(momentColumns(name)))),
  },
  params: HOLD_PARAMS,
  audits: {
    'every reading is counted': { total: 'sum(readings)', equals: 'count()', of: 'readings' },
    'no more time is covered than has passed': {
      never: "inner_seconds > dateDiff('microsecond', first_at, last_at) / 1e6 + 0.001",
    },
  },
  sql: `
    WITH marked AS (
      SELECT *, toStartOfHour(timestamp) AS hour,
        ${SENSOR_KIND} != lagInFrame(${SENSOR_KIND}) OVER neighbours AS begins,
        if(${SENSOR_KIND} = leadInFrame(${SENSOR_KIND}) OVER neighbours,
          ${secondsHeld('timestamp', 'leadInFrame(toNullable(timestamp)) OVER neighbours')}, 0) AS seconds
      FROM readings
      WINDOW neighbours AS (
        PARTITION BY facility_id, sensor_id, hour ORDER BY timestamp ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING
      )
    ),
    numbered AS (
      SELECT *, sum(begins) OVER (PARTITION BY facility_id, sensor_id, hour ORDER BY timestamp) AS stretch FROM marked
    )
    SELECT
      hour, facility_id, sensor_id, sensor_type, gas_type,
      argMax(facility_name, timestamp) AS last_name,
      max(if(facility_name IS NULL, NULL, timestamp)) AS named_at,
      min(timestamp) AS first_at,
      max(timestamp) AS last_at,
      argMax(unit_status, timestamp) AS last_status,
      -- The tuple keeps argMax from passing over a missing rate.
      argMax(tuple(emission_rate_kg_h), timestamp).1 AS last_rate_kg_h,
      sum(emission_rate_kg_h * seconds) / 3600 AS inner_kg,
      sumIf(seconds, emission_rate_kg_h IS NOT NULL) AS inner_seconds,
      ${COUNTS_OF_READINGS},
      sum(arraySum(${MATCHES})) AS alerts,
      sum(arraySum(${perRule(({ when, severity }) => `if(${when}, ${severity}, 0)`)})) AS severity_points,
      countIf(ifNull(maintenance_required, false)) AS maintenance_flags,
      max(gas_concentration_ppm) AS max_gas_ppm,
      ${MEAN_PARTS},
      ${weather.map(([name, column]) => moments(name, column)).join(',')}
    FROM numbered
    GROUP BY hour, facility_id, sensor_id, sensor_type, gas_type, stretch`,
});
