import { model } from 'cupel';
import { DATE_KEY } from '../keys.js';

export const dimTime = model({
  description: 'Each day that has readings',
  grain: 'date',
  time: 'date',
  slice: 'day',
  inputs: ['hourly'],
  columns: {
    date_key: 'The day as yyyymmdd',
    date: 'The day in UTC',
    year: 'Its year',
    quarter: 'Its quarter, from 1',
    month: 'Its month, from 1',
    day: 'Its day of the month',
    weekday: 'Monday is 1',
  },
  audits: { 'every day is here': { total: 'count()', equals: 'uniqExact(toDate32(hour))', of: 'hourly' } },
  sql: `
    SELECT
      ${DATE_KEY} AS date_key, date, toYear(date) AS year, toQuarter(date) AS quarter, toMonth(date) AS month,
      toDayOfMonth(date) AS day, toDayOfWeek(date) AS weekday
    FROM (SELECT DISTINCT toDate32(hour) AS date FROM hourly)`,
});
