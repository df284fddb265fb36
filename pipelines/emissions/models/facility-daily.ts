import { model } from 'cupel';
import { COVERAGE, COVERAGE_COLUMNS, type Period, ROLLUP_AUDITS, expectedSeconds, sensorsInForce } from './coverage.js';
import { MASS_COLUMNS } from './mass.js';
import { COUNT_COLUMNS, SUMS_OF_COUNTS } from './measures.js';

const period: Period = { column: 'date', unit: 'DAY', by: 'facility_id' };

export const facilityDaily = model({
  description: "Each facility's emitted mass, leaks and unit states by day",
  grain: ['date', 'facility_id'],
  time: 'date',
  slice: 'day',
  inputs: ['fact_daily', sensorsInForce(period)],
  columns: {
    date: 'The day in UTC',
    facility_id: 'The facility',
    facility_name: 'Its latest name',
    ...MASS_COLUMNS,
    ...COVERAGE_COLUMNS,
    ...COUNT_COLUMNS,
    running_units: 'Distinct sensors seen Running',
  },
  audits: ROLLUP_AUDITS,
  sql: `
    WITH totals AS (
      SELECT
        date, facility_id, max(facility_name) AS facility_name,
        sum(emissions_kg) AS emissions_kg, sum(covered_seconds) AS covered_seconds,
        ${SUMS_OF_COUNTS},
        uniqExactIf(sensor_id, was_running) AS running_units
      FROM (SELECT *, running_readings > 0 AS was_running FROM fact_daily)
      GROUP BY date, facility_id
    )
    SELECT
      date, facility_id, facility_name, emissions_kg, ${COVERAGE},
      ${Object.keys(COUNT_COLUMNS).join(', ')}, running_units, covered_seconds, expected_seconds
    FROM totals
    LEFT JOIN (${expectedSeconds(period, 'fact_daily')}) AS expected USING (date, facility_id)`,
});
