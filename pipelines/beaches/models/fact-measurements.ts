import { model } from 'cupel';
import { BEACH_KEY, LOCAL_DATE } from '../keys.js';
import { MEASURES } from '../sources.js';

export const factMeasurements = model({
  description: 'Every measurement, with the keys of its beach and its day',
  grain: ['beach_name', 'measured_at'],
  time: 'measured_at',
  inputs: ['measurements'],
  columns: {
    beach_key: 'Its row in dim_beach',
    date_key: 'Its row in dim_date',
    beach_name: 'The beach',
    measurement_id: "The city's id",
    measured_at: 'When it was measured',
    ...MEASURES,
    battery_status: 'low under 12 V, else normal',
  },
  audits: { 'every reading is here': { total: 'count()', equals: 'count()', of: 'measurements' } },
  sql: `
    SELECT
      ${BEACH_KEY} AS beach_key, toYYYYMMDD(${LOCAL_DATE}) AS date_key, beach_name, measurement_id, measured_at,
      ${Object.keys(MEASURES).join(', ')}, battery_status
    FROM measurements`,
});
