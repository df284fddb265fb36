import type { z } from 'zod';
import { CupelError } from '../schemas/errors.js';
import { CALENDAR_GROUPINGS, TIME, type groupingDefinition, type metricDefinition } from '../schemas/metric.js';
import {
  type Formula,
  type Grouping,
  type Metric,
  appliesTo,
  columnNamesOf,
  labelOf,
} from '../schemas/resolved-metrics.js';
import type { Model, Source } from '../schemas/resolved.js';

type Table = Source | Model;

interface Definitions {
  metrics: Record<string, z.output<typeof metricDefinition>>;
  groupings: Record<string, z.output<typeof groupingDefinition>>;
}

export function refuse(place: string, problem: string): never {
  throw new CupelError('definition', `${place}: ${problem}`);
}

export function named<T extends { name: string }>(items: readonly T[], wanted: string, what: string, place: string): T {
  return (
    items.find(({ name }) => name === wanted) ??
    refuse(place, `there is no ${what} ${wanted}. Choose from: ${items.map(({ name }) => name).join(', ') || 'none'}`)
  );
}

function assertColumns(table: Table, columns: (string | undefined)[], place: string): void {
  const missing = columns.find((column) => column && !columnNamesOf(table).includes(column));
  if (missing) refuse(place, `${table.name} has no column ${missing}`);
}

/** Checks all that needs no database. `cupel check` tries the SQL. */
export function resolveMetrics(options: Definitions, tables: Table[]): { metrics: Metric[]; groupings: Grouping[] } {
  const groupings = Object.entries(options.groupings).map(([name, grouping]) =>
    resolveGrouping(name, grouping, tables),
  );
  const metrics = Object.entries(options.metrics).map(([name, metric]) => resolveMetric(name, metric, tables));

  // Each of these names a column of a result.
  const taken = new Set<string>([TIME, ...CALENDAR_GROUPINGS]);
  for (const [setting, items] of Object.entries({ groupings, metrics })) {
    for (const { name } of items) {
      if (taken.has(name) || groupings.some(({ key }) => key.includes(name))) {
        refuse(`${setting}.${name}`, 'this name is taken by a grouping, by the key of one, or by the calendar');
      }
      taken.add(name);
    }
  }
  for (const metric of metrics) {
    for (const other of metric.with) named(metrics, other, 'metric', `metrics.${metric.name}.with`);
    if (metric.by) named(groupings, metric.by, 'grouping', `metrics.${metric.name}.by`);
    for (const each of metric.list?.each ?? []) named(groupings, each, 'grouping', `metrics.${metric.name}.list.each`);
  }
  return { metrics, groupings };
}

function resolveGrouping(name: string, options: Definitions['groupings'][string], tables: Table[]): Grouping {
  const place = `groupings.${name}`;
  const from = options.from ? named(tables, options.from, 'source or model', `${place}.from`) : undefined;
  if (from) assertColumns(from, [options.column], `${place}.column`);
  if (from?.time) refuse(`${place}.from`, `${from.name} has a time; name a dimension or a whole-table model`);
  const grouping = { ...options, name, label: options.label ?? labelOf(name), key: options.key ?? [], from };
  if (!tables.some((table) => appliesTo(grouping, table))) {
    refuse(place, `no source or model has ${[...grouping.key, grouping.column].join(' and ')}`);
  }
  return grouping;
}

function resolveMetric(name: string, options: Definitions['metrics'][string], tables: Table[]): Metric {
  const place = `metrics.${name}`;
  const { from, sql, finer, time, finest, latest = [], label = labelOf(name), ...rest } = options;
  const table = named(tables, from, 'source or model', `${place}.from`);
  assertColumns(table, [time], `${place}.time`);
  const others = Object.entries(finer).map(([other, otherSql]) => {
    const otherTable = named(tables, other, 'source or model', `${place}.finer`);
    return { table: otherTable, sql: otherSql, time: otherTable.time };
  });
  const formulas: Metric['formulas'] = [{ table, sql, time: time ?? table.time, finest }, ...others];
  for (const formula of formulas) {
    assertColumns(formula.table, latest, `${place}.latest`);
    if (latest.length > 0 && !formula.time) refuse(`${place}.latest`, `${formula.table.name} has no time`);
  }
  const current = options.current ? named(tables, options.current, 'source or model', `${place}.current`) : undefined;
  if (current && !current.time) refuse(`${place}.current`, `${current.name} has no time`);
  const list = resolveList(options, formulas[0], tables, `${place}.list`);
  return { ...rest, name, label, formulas, latest, with: options.with ?? [], current, list };
}

function resolveList(
  { list, where }: Definitions['metrics'][string],
  own: Formula,
  tables: Table[],
  place: string,
): Metric['list'] {
  if (!list) return undefined;
  const { from, ...rest } = list;
  const table = from ? named(tables, from, 'source or model', `${place}.from`) : own.table;
  assertColumns(table, Object.keys(list.columns), `${place}.columns`);
  return from ? { ...rest, table, time: table.time } : { ...rest, table, time: own.time, where: list.where ?? where };
}
