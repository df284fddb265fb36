/** SQL for times and slices. A slice is named by its start, in seconds since 1970. */
import { DAY } from '../schemas/duration.js';
import type { SliceSize } from '../schemas/model.js';
import { type Interval, cover, union } from './intervals.js';
import { literal } from './sql.js';

export interface Slicing {
  slice: SliceSize;
  dayZone: string;
}

export const TIME_TYPE = "DateTime64(6, 'UTC')";
export const SECONDS_TYPE = "DateTime64(0, 'UTC')";

/** The range of ClickHouse's times: 1900 to 2299. */
export const EARLIEST = -2_208_988_800;
export const LATEST = 10_413_791_999;

/** The slice of a whole-table model. */
export const WHOLE = 0;

/** The instant of a time or a date. A date begins at midnight in `zone`. */
export function instantOf(column: string, zone: string): string {
  return `toTimeZone(toDateTime64(${column}, 6, ${literal(zone)}), 'UTC')`;
}

export function secondsOf(column: string, zone: string): string {
  return `toInt64(floor(toUnixTimestamp64Micro(toDateTime64(${column}, 6, ${literal(zone)})) / 1e6))`;
}

export function timeAt(seconds: string | number): string {
  return `toDateTime64(${typeof seconds === 'number' ? clamp(seconds) : seconds}, 0, 'UTC')`;
}

export function clamp(seconds: number): number {
  return Math.min(Math.max(seconds, EARLIEST), LATEST);
}

/** Rounds down, also before 1970. */
export function floorTo(seconds: string, step: number): string {
  return `(toInt64(floor(${seconds} / ${step})) * ${step})`;
}

export function sliceStart(seconds: string, { slice, dayZone }: Slicing): string {
  if (slice === 'whole') return `toInt64(${WHOLE})`;
  if (typeof slice === 'number') return floorTo(seconds, slice);
  const zone = literal(dayZone);
  const day = `toDate32(toDateTime64(${seconds}, 0, ${zone}))`;
  const first = slice === 'day' ? day : `makeDate32(toYear(${day}), toMonth(${day}), 1)`;
  return `toInt64(toDateTime64(${first}, 0, ${zone}))`;
}

/** Days and months vary in length, so their end is the start of the one that a later time falls in. */
export function sliceEnd(start: string, slicing: Slicing): string {
  const { slice } = slicing;
  if (slice === 'whole') return `toInt64(${LATEST})`;
  if (typeof slice === 'number') return `(${start} + ${slice})`;
  return sliceStart(`(${start} + ${slice === 'day' ? 1.5 * DAY : 45 * DAY})`, slicing);
}

/** A condition that an index can use, and that holds for at least every time in the intervals. */
export function roughlyWithin(column: string, intervals: readonly Interval[]): string {
  const ranges = cover(intervals, 16).map(({ start, end }) => {
    const bounds = [start > EARLIEST && `${column} >= ${timeAt(start)}`, end < LATEST && `${column} < ${timeAt(end)}`];
    return `(${bounds.filter(Boolean).join(' AND ') || '1'})`;
  });
  return `(${ranges.join(' OR ') || '0'})`;
}

/** An exact condition, which costs a binary search however many intervals there are. */
export function within(seconds: string, intervals: readonly Interval[]): string {
  const joined = union(intervals).map(({ start, end }) => [Math.max(start, 2 * EARLIEST), Math.min(end, 2 * LATEST)]);
  const starts = joined.map(([start]) => start);
  if (joined.length === 0) return '0';
  const edges = `CAST(${literal([3 * EARLIEST, ...joined.flat()])}, 'Array(Int64)')`;
  return `roundDown(${seconds}, ${edges}) IN (${starts.join(', ')})`;
}
