/** An hour is as bad as the worst slice that covers it. Whole-table models have no hours, and are left out. */
import { DateTime } from 'luxon';
import { DAY, HOUR } from '../schemas/duration.js';
import type { SliceSize } from '../schemas/model.js';
import type { Pipeline } from '../schemas/resolved.js';
import { type SliceState, ofModels, sliceStates } from '../staleness/marks.js';
import { troubledSlices } from '../staleness/troubled-slices.js';
import type { GenerationEntry } from '../warehouse/definition-ledger.js';
import { literal } from '../warehouse/sql.js';
import { sliceEnd } from '../warehouse/time-sql.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { type Freshness, inForce } from './table-states.js';

/** How many of a local day's hours are in each state. */
export interface CalendarDay extends Record<Freshness, number> {
  date: string;
}

export interface DayDetail {
  /** All 23, 24 or 25 of them. An hour without data has no state. */
  hours: { start: string; state: Freshness | null }[];
  /** The slices that are not fresh, the failed ones first. */
  slices: { model: string; slice: string; state: Freshness; error: string }[];
}

function sizeOf({ slice }: GenerationEntry): SliceSize {
  return slice === 'day' || slice === 'month' ? slice : Number(slice);
}

function secondsIn(size: SliceSize): number {
  return typeof size === 'number' ? Math.max(size, HOUR) : size === 'day' ? DAY : 31 * DAY;
}

async function slicedModels(warehouse: Warehouse, pipeline: Pipeline): Promise<GenerationEntry[]> {
  return (await inForce(warehouse, pipeline)).filter(({ kind, slice }) => kind === 'model' && slice !== 'whole');
}

/** A query for the slices that `slicesOf` gives for some of the models, each with its end. */
function withEnds(models: GenerationEntry[], dayZone: string, slicesOf: (alike: GenerationEntry[]) => string): string {
  const queries = [...new Set(models.map(sizeOf))].map((size) => {
    const slices = slicesOf(models.filter((model) => sizeOf(model) === size));
    return `SELECT *, ${sliceEnd('slice', { slice: size, dayZone })} AS until FROM (${slices})`;
  });
  return queries.join(' UNION ALL ');
}

/** A query for `hour`, the start of a local hour in seconds, and its `state`. `troubled` gives the slices that are not fresh. */
function hourStates(models: GenerationEntry[], zone: string, troubled: string, condition = '1'): string {
  // A fresh month does not say which of its hours have data.
  const least = Math.min(...models.map((model) => secondsIn(sizeOf(model))));
  const finest = models.filter((model) => secondsIn(sizeOf(model)) === least);
  const known = withEnds(
    finest,
    zone,
    (alike) => `SELECT toInt64(m.slice) AS slice FROM meta.marks AS m WHERE ${ofModels(alike)}`,
  );
  const first = `slice - positiveModulo(slice + timeZoneOffset(toDateTime64(slice, 0, ${literal(zone)})), ${HOUR})`;
  const hours = (slices: string, badness: string): string =>
    `SELECT arrayJoin(range(${first}, until, ${HOUR})) AS hour, ${badness} AS badness FROM (${slices}) WHERE ${condition}`;
  return `
    SELECT hour, ['fresh', 'stale', 'failed'][max(badness)] AS state
    FROM (${hours(known, '1')} UNION ALL ${hours(troubled, 'if(stale, 2, 3)')})
    GROUP BY hour`;
}

/** The days that have data, in order. */
export async function calendarDays(warehouse: Warehouse, pipeline: Pipeline): Promise<CalendarDay[]> {
  const models = await slicedModels(warehouse, pipeline);
  if (models.length === 0) return [];
  const troubled = withEnds(models, pipeline.timeZone, troubledSlices);
  return warehouse.rows(`
    SELECT toDate32(toDateTime64(hour, 0, ${literal(pipeline.timeZone)})) AS date, countIf(state = 'fresh') AS fresh,
      countIf(state = 'stale') AS stale, countIf(state = 'failed') AS failed
    FROM (${hourStates(models, pipeline.timeZone, troubled)}) GROUP BY date ORDER BY date`);
}

export async function dayDetail(warehouse: Warehouse, pipeline: Pipeline, date: string): Promise<DayDetail> {
  const { timeZone } = pipeline;
  const day = DateTime.fromISO(date, { zone: timeZone });
  const [start, end] = [day.toSeconds(), day.plus({ days: 1 }).startOf('day').toSeconds()];
  const models = await slicedModels(warehouse, pipeline);
  if (models.length === 0) return { hours: [], slices: [] };

  const inDay = `slice < ${end} AND until > ${start}`;
  const troubled = `SELECT * FROM (${withEnds(models, timeZone, sliceStates)}) WHERE ${inDay} AND (stale OR error != '')`;
  const [found, slices] = await Promise.all([
    warehouse.rows<{ hour: number; state: Freshness }>(hourStates(models, timeZone, troubled, inDay)),
    warehouse.rows<SliceState>(`${troubled} ORDER BY stale, slice, model`),
  ]);
  const labelOf = (id: string, slice: number): string => {
    const size = models.find((model) => model.id === id)?.slice;
    const format = size === 'month' ? 'yyyy-MM' : size === 'day' ? 'yyyy-MM-dd' : 'yyyy-MM-dd HH:mm';
    return DateTime.fromSeconds(slice, { zone: timeZone }).toFormat(format);
  };
  return {
    hours: Array.from({ length: Math.ceil((end - start) / HOUR) }, (_, index) => start + index * HOUR).map((hour) => ({
      start: new Date(hour * 1000).toISOString(),
      state: found.find((row) => row.hour === hour)?.state ?? null,
    })),
    slices: slices.map(({ model, slice, stale, error }) => ({
      model: model.slice(pipeline.name.length + 1),
      slice: labelOf(model, slice),
      state: stale ? 'stale' : 'failed',
      error,
    })),
  };
}
