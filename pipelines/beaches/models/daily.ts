import { model } from 'cupel';
import { LOCAL_DATE } from '../keys.js';
import { SUMMARY, SUMMARY_COLUMNS } from './summary.js';

export const daily = model({
  description: "Each beach's readings by local day",
  grain: ['beach_name', 'date'],
  time: 'date',
  slice: 'day',
  inputs: ['measurements'],
  columns: { beach_name: 'The beach', date: 'The day in Chicago', ...SUMMARY_COLUMNS },
  audits: { 'every reading is counted': { total: 'sum(readings)', equals: 'count()', of: 'measurements' } },
  sql: `
    SELECT beach_name, ${LOCAL_DATE} AS date, ${SUMMARY}
    FROM measurements
    GROUP BY beach_name, date`,
});
