/** What a model's SQL sees under the name of each input. */
import { DAY } from '../schemas/duration.js';
import type { Input, Model, Source } from '../schemas/resolved.js';
import { type Shapes, columnsOf } from './context.js';
import { goldRows } from './gold-rows.js';
import { type Interval, widen } from './intervals.js';
import { allStored, silverRows, storedWith, versionColumns } from './silver-rows.js';
import { type TypedColumn, ident, idents } from './sql.js';
import { BUCKET, namesOf } from './tables.js';
import { roughlyWithin, secondsOf, within } from './time-sql.js';

export function inputColumns(shapes: Shapes, table: Source | Model): TypedColumn[] {
  return [...columnsOf(shapes, table), ...(table.kind === 'model' ? [] : versionColumns(table))];
}

/** The input's rows that lie in `intervals`, or all of them, with the engine's own columns. */
export function rowsWithin(
  shapes: Shapes,
  { table, time }: Pick<Input, 'table' | 'time'>,
  intervals?: Interval[],
): string {
  if (!intervals || time === null) return table.kind === 'model' ? goldRows(shapes, table) : silverRows(shapes, table);
  const rows = time === table.time ? nearbyRows(shapes, table, intervals) : rowsWithin(shapes, { table, time });
  return `SELECT * FROM (${rows}) WHERE ${within(secondsOf(ident(time), table.dayZone), intervals)}`;
}

/** A cheap first cut, by the column that the table is sorted on. */
function nearbyRows(shapes: Shapes, table: Source | Model, intervals: Interval[]): string {
  if (table.kind !== 'model') {
    const buckets = roughlyWithin('_bucket', widen(intervals, BUCKET - 1, 0));
    return silverRows(shapes, table, storedWith(table, `${allStored(table)} WHERE ${buckets}`));
  }
  const { slice } = table;
  const longest = typeof slice === 'number' ? slice : { day: 2 * DAY, month: 32 * DAY, whole: Infinity }[slice];
  return goldRows(shapes, table, roughlyWithin('_slice', widen(intervals, longest - 1, 0)));
}

/** Each input by its name: all its rows, or those that a build of `slices` may read. */
export function inputRelations(shapes: Shapes, model: Model, slices?: Interval[]): Record<string, string> {
  const relations = model.inputs.map((input): [string, string] => {
    const reach = slices && model.slice !== 'whole' ? widen(slices, input.lookBack, input.lookAhead) : undefined;
    const columns = idents(namesOf(inputColumns(shapes, input.table)));
    return [input.alias, `SELECT ${columns} FROM (${rowsWithin(shapes, input, reach)})`];
  });
  return Object.fromEntries(relations);
}
