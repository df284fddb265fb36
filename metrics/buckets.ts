/** SQL for buckets and ranges in a pipeline's zone, over a column that holds a date or a time. */
import { DAY, HOUR, MINUTE } from '../schemas/duration.js';
import { BUCKETS, type Bucket, type CalendarGrouping } from '../schemas/metric.js';
import { literal } from '../warehouse/sql.js';
import type { Range } from './query.js';

/** From a day on, these are usual lengths only. */
export const BUCKET_SECONDS: Record<Bucket, number> = {
  second: 1,
  '10 seconds': 10,
  '30 seconds': 30,
  minute: MINUTE,
  '5 minutes': 5 * MINUTE,
  '15 minutes': 15 * MINUTE,
  hour: HOUR,
  day: DAY,
  week: 7 * DAY,
  month: 30 * DAY,
  quarter: 91 * DAY,
  year: 365 * DAY,
};

export interface Clock {
  /** As SQL. */
  column: string;
  isDate: boolean;
  zone: string;
  /** How much time one row covers. */
  finest: Bucket;
}

/** Writes a value into SQL, or binds it. */
export type Bind = (value: string | number | string[], type: string) => string;

export function isFiner(bucket: Bucket, than: Bucket): boolean {
  return BUCKETS.indexOf(bucket) < BUCKETS.indexOf(than);
}

function localDate({ column, isDate, zone }: Clock): string {
  return isDate ? column : `toDate32(${column}, ${literal(zone)})`;
}

/** Written without toStartOfMonth and its kin, which stop at 1970 unless a session setting says otherwise. */
function firstDay(date: string, bucket: Bucket): string {
  if (bucket === 'week') return `subtractDays(${date}, toDayOfWeek(${date}) - 1)`;
  const month = { month: `toMonth(${date})`, quarter: `toQuarter(${date}) * 3 - 2`, year: '1' }[bucket as string];
  return month ? `makeDate32(toYear(${date}), ${month}, 1)` : date;
}

/** A local date from a day up, else an instant: the hour that autumn repeats is two buckets. */
export function bucketSql(clock: Clock, bucket: Bucket): string {
  if (!isFiner(bucket, 'day')) return firstDay(localDate(clock), bucket);
  if (bucket === 'hour' && clock.zone !== 'UTC') {
    return `toTimeZone(toDateTime64(toStartOfHour(${clock.column}, ${literal(clock.zone)}), 0), 'UTC')`;
  }
  return `toDateTime64(toStartOfInterval(${clock.column}, INTERVAL ${BUCKET_SECONDS[bucket]} SECOND), 0, 'UTC')`;
}

/** The coarsest rows that each calendar grouping can be taken from. */
export const CALENDAR_NEEDS: Record<CalendarGrouping, Bucket> = {
  year: 'year',
  month_of_year: 'month',
  day_of_week: 'day',
  hour_of_day: 'hour',
};

/** Months count from 1, and Monday is 1. */
export function calendarSql(clock: Clock, grouping: CalendarGrouping): string {
  if (grouping === 'hour_of_day') return `toHour(${clock.column}, ${literal(clock.zone)})`;
  return `${{ year: 'toYear', month_of_year: 'toMonth', day_of_week: 'toDayOfWeek' }[grouping]}(${localDate(clock)})`;
}

const formats = new Map<string, Intl.DateTimeFormat>();

/** The day in a zone, as YYYY-MM-DD. */
export function dayOf(time: number, zone: string): string {
  const format = formats.get(zone) ?? new Intl.DateTimeFormat('sv', { timeZone: zone, dateStyle: 'short' });
  formats.set(zone, format);
  return format.format(time);
}

/** The first day of the row that holds a time. */
function rowDate(time: number, { zone, finest }: Clock): string {
  const day = dayOf(time, zone);
  return isFiner(finest, 'month') ? day : `${day.slice(0, 8)}01`;
}

/** Whether both ends fall between rows. */
export function fitsRange(clock: Clock, { from, to }: Range, exact = false): boolean {
  if (exact && !clock.isDate && isFiner(clock.finest, 'day'))
    return [from, to].every((end = 0) => end % (1000 * BUCKET_SECONDS[clock.finest]) === 0);
  return (
    !clock.isDate || [from, to].every((end) => end === undefined || rowDate(end, clock) !== rowDate(end - 1, clock))
  );
}

/** Over dates, every day or month that the range touches. */
export function rangeSql(clock: Clock, { from, to }: Range, bind: Bind): string[] {
  const date = (time: number): string => `toDate32(${bind(rowDate(time, clock), 'String')})`;
  const instant = (time: number): string =>
    `toDateTime64(${bind(
      new Date(time)
        .toISOString()
        .replace('T', ' ')
        .replace(/(\.000)?Z/, ''),
      'String',
    )}, 3, 'UTC')`;
  const conditions: string[] = [];
  if (from !== undefined) conditions.push(`${clock.column} >= ${clock.isDate ? date(from) : instant(from)}`);
  if (to !== undefined) conditions.push(`${clock.column} ${clock.isDate ? `<= ${date(to - 1)}` : `< ${instant(to)}`}`);
  return conditions;
}
