import { model } from 'cupel';
import { COVERAGE, COVERAGE_COLUMNS, type Period, ROLLUP_AUDITS, expectedSeconds, sensorsInForce } from './coverage.js';
import { MASS_COLUMNS } from './mass.js';

const period: Period = { column: 'month', unit: 'MONTH', by: 'facility_id, gas_type' };

export const reportMonthly = model({
  description: "The regulator's report: emitted mass by month, facility and gas, with how much of the time it covers",
  grain: ['month', 'facility_id', 'gas_type'],
  time: 'month',
  slice: 'month',
  inputs: ['fact_daily', sensorsInForce(period)],
  columns: {
    month: 'The first day of the month',
    facility_id: 'The facility',
    facility_name: 'Its latest name',
    gas_type: 'The gas, or None for sensors that measure none',
    ...MASS_COLUMNS,
    ...COVERAGE_COLUMNS,
    readings: 'How many readings there were',
    leak_count: 'Readings with the leak flag',
    safety_violations: 'Readings with the safety flag',
  },
  audits: ROLLUP_AUDITS,
  sql: `
    WITH days AS (SELECT *, toStartOfMonth(date) AS month FROM fact_daily),
    totals AS (
      SELECT
        month, facility_id, gas_type, max(facility_name) AS facility_name,
        sum(emissions_kg) AS emissions_kg, sum(covered_seconds) AS covered_seconds,
        sum(readings) AS readings, sum(leak_count) AS leak_count, sum(safety_violations) AS safety_violations
      FROM days
      GROUP BY month, facility_id, gas_type
    )
    SELECT
      month, facility_id, facility_name, gas_type, emissions_kg, ${COVERAGE},
      readings, leak_count, safety_violations, covered_seconds, expected_seconds
    FROM totals
    LEFT JOIN (${expectedSeconds(period, 'days')}) AS expected USING (month, facility_id, gas_type)`,
});
