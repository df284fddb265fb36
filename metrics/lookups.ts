/** What the data holds: a grouping's values, and the time that a metric covers. */
import { type Formula, type Grouping, appliesTo, columnNamesOf } from '../schemas/resolved-metrics.js';
import type { Model, Pipeline, Source } from '../schemas/resolved.js';
import { instantOf } from '../warehouse/time-sql.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { clockOf } from './plan.js';
import type { MetricScope } from './query.js';
import { currentRows, groupingSql } from './rows-sql.js';

/**
 * The tables that hold a grouping's values: the one that it is looked up in, else the models and the sources that
 * metrics read. A model may hold only some rows, such as the anomalies, so silver is spared only where a model has the
 * grouping in its grain and an audit that accounts for all its input.
 */
export function tablesOf({ metrics, models }: Pipeline, grouping: Grouping): (Source | Model)[] {
  const { from, column, key } = grouping;
  if (from && appliesTo(grouping, from)) return [from];
  const holds = (table: Source | Model): boolean => appliesTo(grouping, table) && columnNamesOf(table).includes(column);
  const isComplete = ({ grain, audits }: Model): boolean =>
    (key.length > 0 ? key : [column]).every((name) => grain.includes(name)) &&
    Object.values(audits).some((audit) => typeof audit === 'object' && 'total' in audit);
  const read = [...new Set(metrics.flatMap(({ formulas }) => formulas.map(({ table }) => table)))].filter(holds);
  const complete = models.filter(holds).filter(isComplete).slice(0, 1);
  return complete.length > 0 ? [...new Set([...complete, ...read.filter(({ kind }) => kind === 'model')])] : read;
}

/** In order, as text, as a filter takes them. */
export async function groupingValues(
  warehouse: Warehouse,
  pipeline: Pipeline,
  grouping: Grouping,
  limit = 10_000,
): Promise<string[]> {
  const selects = tablesOf(pipeline, grouping).map(
    (table) => `SELECT DISTINCT toString(${groupingSql(grouping)}) AS _value FROM ${currentRows(table)}`,
  );
  if (selects.length === 0) return [];
  return warehouse.values(
    `SELECT DISTINCT _value FROM (${selects.join(' UNION ALL ')}) WHERE _value IS NOT NULL ORDER BY _value LIMIT {limit:UInt32}`,
    { limit },
  );
}

/** From the start of the first row to just past the last that is not in the future, in milliseconds since 1970. Undefined if there is no row. */
export async function timeCovered(
  warehouse: Warehouse,
  scope: MetricScope,
  formulas: Omit<Formula, 'sql'>[],
): Promise<{ from: number; to: number } | undefined> {
  const selects = formulas.flatMap((formula) => {
    const clock = clockOf(scope, formula);
    if (!clock) return [];
    const millis = (sql: string): string => `toUnixTimestamp64Milli(${instantOf(sql, clock.zone)})`;
    // One device's fast clock must not move the end.
    const last = `coalesce(maxOrNullIf(${clock.column}, ${instantOf(clock.column, clock.zone)} <= now64()), maxOrNull(${clock.column}))`;
    const end = clock.isDate ? millis(`${last} + INTERVAL 1 ${clock.finest}`) : `${millis(last)} + 1`;
    return `SELECT ${millis(`minOrNull(${clock.column})`)} AS _from, ${end} AS _to FROM ${currentRows(formula.table)}`;
  });
  if (selects.length === 0) return undefined;
  const { from, to } = await warehouse.one<{ from: number | null; to: number | null }>(
    `SELECT min(_from) AS \`from\`, max(_to) AS \`to\` FROM (${[...new Set(selects)].join(' UNION ALL ')})`,
  );
  return from === null || to === null ? undefined : { from, to };
}
