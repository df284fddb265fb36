/** The things that a grouping tells apart: each with its name and its key. */
import type { Grouping } from '../schemas/resolved-metrics.js';
import type { Model, Source } from '../schemas/resolved.js';
import { literal } from '../warehouse/sql.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { tablesOf } from './lookups.js';
import { nameSql } from './name-sql.js';
import type { Filter, MetricScope } from './query.js';
import { currentRows, filterSql, groupingSql, indented, matchedTexts, whereSql } from './rows-sql.js';

export interface Member {
  name: string;
  key: string[];
}

/** The tables that hold its names, and are built. */
export function memberTables({ pipeline, columns }: MetricScope, grouping: Grouping): (Source | Model)[] {
  return tablesOf(pipeline, grouping).filter(({ id }) => columns.has(id));
}

/** A row for each, with a column named for the grouping and those of its key. */
export function membersSql(scope: MetricScope, grouping: Grouping, filters: Filter[] = []): string {
  const key = grouping.key.map(nameSql);
  const conditions = filters.map((filter) => filterSql(matchedTexts(grouping), filter, literal));
  const selects = memberTables(scope, grouping).map(
    (table) =>
      `SELECT DISTINCT ${[`${groupingSql(grouping)} AS _name`, ...key].join(', ')} FROM ${currentRows(table)}${whereSql(conditions)}`,
  );
  const list = [`max(_name) AS ${nameSql(grouping.name)}`, ...key].join(', ');
  return `SELECT ${list}\nFROM ${indented(selects.join('\nUNION ALL\n'))}\nWHERE _name IS NOT NULL\nGROUP BY ${key.join(', ') || '_name'}`;
}

/** Where there are more than `limit`, those come first whose name or key has no numbers but `numbers`. */
export async function membersOf(
  warehouse: Warehouse,
  scope: MetricScope,
  grouping: Grouping,
  limit: number,
  numbers: string[] = [],
): Promise<Member[]> {
  if (memberTables(scope, grouping).length === 0) return [];
  const key = `[${grouping.key.map((name) => `ifNull(toString(${nameSql(name)}), '')`).join(', ')}]`;
  const fits = (text: string): string => `hasAll({numbers:Array(String)}, extractAll(${text}, '0*([0-9]+)'))`;
  const rows = await warehouse.rows<{ _text: string; _key: string[] }>(
    `SELECT assumeNotNull(toString(${nameSql(grouping.name)})) AS _text, CAST(${key} AS Array(String)) AS _key
     FROM (${membersSql(scope, grouping)})
     ORDER BY ${fits('_text')} OR (notEmpty(_key) AND ${fits('_key[-1]')}) DESC, _text LIMIT {limit:UInt32}`,
    { numbers, limit },
  );
  return rows.map(({ _text, _key }) => ({ name: _text, key: _key }));
}
