import { model } from 'cupel';

export const dimDate = model({
  description: 'Each local day that has readings',
  grain: 'date',
  time: 'date',
  slice: 'day',
  inputs: ['daily'],
  columns: {
    date_key: 'The day as yyyymmdd',
    date: 'The day in Chicago',
    year: 'Its year',
    month: 'Its month, from 1',
    day: 'Its day of the month',
    day_of_week: 'Monday is 1',
  },
  audits: { 'every day is here': { total: 'count()', equals: 'uniqExact(date)', of: 'daily' } },
  sql: `
    SELECT DISTINCT
      toYYYYMMDD(date) AS date_key, date, toYear(date) AS year, toMonth(date) AS month, toDayOfMonth(date) AS day,
      toDayOfWeek(date) AS day_of_week
    FROM daily`,
});
