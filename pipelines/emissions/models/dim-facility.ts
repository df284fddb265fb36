import { model } from 'cupel';
import { FACILITY_KEY } from '../keys.js';

/** Models that read `hourly` use this in place of `dim_facility`, so that they need not wait for it. */
export const FACILITY_NAMES = `
  SELECT facility_id, argMax(last_name, (named_at, sensor_id)) AS facility_name FROM hourly GROUP BY facility_id`;

export const dimFacility = model({
  description: 'Each facility that has readings',
  grain: 'facility_id',
  slice: 'whole',
  inputs: ['hourly'],
  columns: {
    facility_key: 'A number that stays the same across rebuilds',
    facility_id: 'The facility',
    facility_name: 'Its name in the latest reading that has one',
  },
  audits: {
    'every facility has a key of its own': {
      total: 'uniqExact(facility_key)',
      equals: 'uniqExact(facility_id)',
      of: 'hourly',
    },
  },
  sql: `SELECT ${FACILITY_KEY} AS facility_key, facility_id, facility_name FROM (${FACILITY_NAMES})`,
});
