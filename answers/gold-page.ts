import { CupelError } from '../schemas/errors.js';
import type { Model } from '../schemas/resolved.js';
import { type TypedColumn, ident, idents, plainType } from '../warehouse/sql.js';
import { namesOf, publicName, viewName } from '../warehouse/tables.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { type RowKey, keyConditions, wordConditions } from './row-filter.js';

export interface GoldColumn extends TypedColumn {
  comment: string;
}

export interface RowChoice {
  where: RowKey;
  words: string[];
  /** Default: the latest first. */
  sort?: { by: string; descending: boolean };
}

export interface GoldSelection {
  columns: GoldColumn[];
  grain: string[];
  sort?: RowChoice['sort'];
  /** All the chosen rows, with the engine's own columns and in no order. */
  unordered: string;
  /** All the chosen rows, as they are shown. */
  sql: string;
}

export async function selectGold(warehouse: Warehouse, model: Model, choice: RowChoice): Promise<GoldSelection> {
  const table = publicName(model);
  const columns = await warehouse.rows<GoldColumn>(
    `SELECT name, type, comment FROM system.columns
     WHERE database = 'gold' AND table = {view:String} AND NOT startsWith(name, '_') ORDER BY position`,
    { view: viewName(model.id) },
  );
  if (columns.length === 0) {
    throw new CupelError('failed', `${table} has not been built. Run \`cupel backfill ${model.pipeline}\`.`);
  }
  const sort = choice.sort ?? (model.time ? { by: model.time, descending: true } : undefined);
  if (sort && !namesOf(columns).includes(sort.by)) throw new CupelError('usage', `${table} has no column ${sort.by}.`);

  const conditions = [...keyConditions(table, columns, choice.where), ...wordConditions(columns, choice.words)];
  const from = `FROM ${table}${conditions.length > 0 ? `\nWHERE ${conditions.join('\n  AND ')}` : ''}`;
  // The grain settles ties, so that pages neither repeat nor skip a row.
  const order = [
    ...(sort ? [ident(sort.by) + (sort.descending ? ' DESC' : '')] : []),
    ...model.grain.filter((name) => name !== sort?.by).map(ident),
  ];
  const sql = `SELECT ${idents(namesOf(columns))}\n${from}${order.length > 0 ? `\nORDER BY ${order.join(', ')}` : ''}`;
  return { columns, grain: model.grain, sort, unordered: `SELECT * ${from}`, sql };
}

export interface GoldPage extends Omit<GoldSelection, 'unordered'> {
  rows: Record<string, unknown>[];
  offset: number;
  limit: number;
  total: number;
}

export async function goldPage(
  warehouse: Warehouse,
  selection: GoldSelection,
  offset: number,
  limit: number,
): Promise<GoldPage> {
  const { unordered, ...shown } = selection;
  const [rows, { total }] = await Promise.all([
    // A hashed key has more digits than a JavaScript number, and would no longer name its row.
    warehouse.rows<Record<string, unknown>>(
      `${shown.sql} LIMIT ${limit} OFFSET ${offset}`,
      {},
      { output_format_json_quote_64bit_integers: 1 },
    ),
    warehouse.one<{ total: number }>(`SELECT count() AS total FROM (${unordered})`),
  ]);
  for (const { name } of shown.columns.filter(({ type }) => /^U?Int/.test(plainType(type)))) {
    for (const row of rows)
      if (row[name] !== null && Number.isSafeInteger(Number(row[name]))) row[name] = Number(row[name]);
  }
  return { ...shown, rows, offset, limit, total };
}
