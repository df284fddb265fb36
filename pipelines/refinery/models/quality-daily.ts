import { model } from 'cupel';
import { REFINERY } from './names.js';

export const qualityDaily = model({
  description: "Each refinery's laboratory tests by day",
  grain: ['refinery_id', 'test_date'],
  time: 'test_date',
  slice: 'day',
  inputs: ['quality_tests'],
  columns: {
    ...REFINERY,
    test_date: 'The day',
    tests: 'Tests',
    pass_rate: 'Of the tests with a result other than PENDING, the share that are PASS',
    avg_api_gravity: 'The mean gravity, degrees API',
    avg_sulfur_content_pct: 'The mean sulfur, per cent by mass',
  },
  audits: {
    'every test is counted': { total: 'sum(tests)', equals: 'count()', of: 'quality_tests' },
    'no more tests pass than have a result': { never: 'pass_rate > 1' },
  },
  sql: `
    SELECT refinery_id, argMax(refinery_name, test_datetime) AS refinery_name, toDate32(test_datetime) AS test_date,
      count() AS tests,
      countIf(test_result_status = 'PASS') / countIf(test_result_status != 'PENDING') AS pass_rate,
      avg(api_gravity) AS avg_api_gravity,
      avg(sulfur_content_pct) AS avg_sulfur_content_pct
    FROM quality_tests
    GROUP BY refinery_id, test_date`,
});
