/** How gold is read: for each slice, the rows of the published run with the greatest stamp. */
import type { Model } from '../schemas/resolved.js';
import { type Shapes, columnsOf } from './context.js';
import { type TypedColumn, ident, idents, literal } from './sql.js';
import { RUN_COLUMNS, namesOf, storeTable } from './tables.js';

/** The custom setting through which `cupel query --as-of` reaches the views, in microseconds since 1970. */
export const AS_OF_SETTING = 'SQL_cupel_as_of';

export function goldColumns(shapes: Shapes, model: Model): TypedColumn[] {
  return [...columnsOf(shapes, model), ...RUN_COLUMNS];
}

/** `slices` is a condition on `_slice`; `commits` one on the rows of `meta.commits`. */
export function goldRows(shapes: Shapes, model: Model, slices = '1', commits = '1'): string {
  const columns = goldColumns(shapes, model);
  const nothing = columns.map(({ name, type }) => `defaultValueOfTypeName(${literal(type)}) AS ${ident(name)}`);
  // ClickHouse fixes a table's contents where a query first names it. The empty first branch makes that happen to the
  // commits before the rows. The other way round, a reader could see a new commit without its rows: an empty slice.
  return `
    SELECT * FROM (
      SELECT ${nothing.join(', ')} FROM meta.commits WHERE 0
      UNION ALL
      SELECT ${idents(namesOf(columns))} FROM ${storeTable(model)} WHERE ${slices}
    )
    WHERE (_slice, _run) IN (
      SELECT slice AS _slice, argMax(run, (stamp, run)) FROM meta.commits
      WHERE model = ${literal(model.id)} AND generation = ${literal(model.generation)} AND error = ''
        AND ${slices} AND ${commits}
      GROUP BY slice
    )`;
}

export function publicGoldRows(shapes: Shapes, model: Model): string {
  const asOf = `toInt64(getSettingOrDefault('${AS_OF_SETTING}', ${Number.MAX_SAFE_INTEGER}))`;
  return goldRows(shapes, model, '1', `toUnixTimestamp64Micro(committed_at) <= ${asOf}`);
}
