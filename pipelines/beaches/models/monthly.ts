import { model } from 'cupel';
import { LOCAL_DATE } from '../keys.js';
import { SUMMARY, SUMMARY_COLUMNS } from './summary.js';

export const monthly = model({
  description: "Each beach's readings by local month. Means are over readings, not over days",
  grain: ['beach_name', 'month'],
  time: 'month',
  slice: 'month',
  inputs: ['measurements'],
  columns: { beach_name: 'The beach', month: 'The first day of the month in Chicago', ...SUMMARY_COLUMNS },
  audits: { 'every reading is counted': { total: 'sum(readings)', equals: 'count()', of: 'measurements' } },
  sql: `
    SELECT beach_name, toStartOfMonth(${LOCAL_DATE}) AS month, ${SUMMARY}
    FROM measurements
    GROUP BY beach_name, month`,
});
