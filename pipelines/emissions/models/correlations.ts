import { model } from 'cupel';
import { FACILITY_NAMES } from './dim-facility.js';
import { WEATHER, deviations, pearson } from './moments.js';

const weather = Object.keys(WEATHER);

export const correlations = model({
  description: "How the emission rate goes with the weather, over all readings of a facility's gas detectors",
  grain: 'facility_id',
  slice: 'whole',
  inputs: ['hourly'],
  columns: {
    facility_id: 'The facility',
    facility_name: 'Its latest name',
    detector_readings: 'How many readings its gas detectors gave',
    wind_speed_r: "Pearson's r with wind speed. NULL where either never varies",
    ambient_temperature_r: "Pearson's r with air temperature",
    ambient_humidity_r: "Pearson's r with humidity",
  },
  audits: {
    'every facility is here': { total: 'count()', equals: 'uniqExact(facility_id)', of: 'hourly' },
    'r lies between -1 and 1': { never: weather.map((name) => `abs(${name}_r) > 1.000001`).join(' OR ') },
  },
  sql: `
    SELECT
      facility_id, facility_name,
      sum(if(sensor_type = 'Gas Detector', readings, 0)) AS detector_readings,
      ${weather.map((name) => `${pearson(name)} AS ${name}_r`).join(', ')}
    FROM (
      SELECT *, ${weather.map((name) => deviations(name, 'facility')).join(', ')}
      FROM hourly
      WINDOW facility AS (PARTITION BY facility_id)
    ) AS centred
    JOIN (${FACILITY_NAMES}) AS names USING (facility_id)
    GROUP BY facility_id, facility_name`,
});
