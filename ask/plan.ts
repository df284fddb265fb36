/** From an intent to SQL. All figures come from the compiler that the dashboards use. */
import { compileMetricQuery } from '../metrics/compile.js';
import { compileList } from '../metrics/list.js';
import { memberTables, membersSql } from '../metrics/members.js';
import { nameSql } from '../metrics/name-sql.js';
import { chooseFormula, groupingNamed, isCalendar } from '../metrics/plan.js';
import type { MetricQuery, MetricScope, Range, ResultColumn } from '../metrics/query.js';
import { indented } from '../metrics/rows-sql.js';
import { CupelError } from '../schemas/errors.js';
import { type Bucket, TIME } from '../schemas/metric.js';
import { type Metric, appliesTo } from '../schemas/resolved-metrics.js';
import type { Model, Source } from '../schemas/resolved.js';
import { literal } from '../warehouse/sql.js';
import type { Intent } from './intent.js';
import { countsRows, isAmount, lower, passes } from './measures.js';
import { decline } from './terms.js';
import { type Span, spanText } from './times.js';

export interface Plan {
  sql: string;
  columns: ResultColumn[];
  tables: (Source | Model)[];
  /** For a list: the query that counts its rows and its subjects. */
  countSql?: string;
  /** Set where the rows of a table are too long for the range. */
  widenedTo?: Bucket;
  /** Set where a group that has none of what is counted is left out. */
  omitsZeros?: boolean;
}

export const PERIOD = 'period';
const COUNT: ResultColumn = { name: 'count', label: 'Count', role: 'metric', unit: '' };

const rangeOf = (span?: Span): Range => ({ from: span?.from?.toMillis(), to: span?.to?.toMillis() });
const isGroup = ({ role }: ResultColumn): boolean => role !== 'metric';
const listOf = (columns: ResultColumn[]): string => columns.map(({ name }) => nameSql(name)).join(', ');

export function planOf(scope: MetricScope, intent: Intent): Plan {
  try {
    if (intent.shape === 'members' || intent.shape === 'member count') return membersPlan(scope, intent);
    // The derived metrics come first, so that one is found before the declared metric of its name.
    const metrics = [...intent.metrics, ...scope.pipeline.metrics];
    const wider = { ...scope, pipeline: { ...scope.pipeline, metrics } };
    const { filters, mentioned } = intent;
    if (intent.shape === 'list') {
      const query = { range: rangeOf(intent.spans[0]), filters, mentioned, subject: intent.subject[0] };
      return compileList(scope, intent.metrics[0] as Metric, query);
    }
    for (const metric of intent.metrics) chooseFormula(wider, metric, { metrics: [], by: mentioned });
    return intent.spans.length > 1 ? comparison(wider, intent) : figuresPlan(wider, intent, intent.spans[0]);
  } catch (error) {
    if (error instanceof CupelError) decline(error.message);
    throw error;
  }
}

function membersPlan(scope: MetricScope, { by: [name = ''], shape }: Intent): Plan {
  const grouping = groupingNamed(scope.pipeline, name);
  const tables = memberTables(scope, grouping);
  if (tables.length === 0) decline(`There is no ${lower(grouping.label)} yet.`);
  const sql = membersSql(scope, grouping);
  if (shape === 'member count')
    return { sql: `SELECT count() AS count\nFROM ${indented(sql)}`, columns: [COUNT], tables };
  const keys = grouping.key.map((key): ResultColumn => ({ name: key, label: key, role: 'key', unit: '' }));
  const columns: ResultColumn[] = [{ name, label: grouping.label, role: 'grouping', unit: '' }, ...keys];
  return { sql: `SELECT ${listOf(columns)}\nFROM ${indented(sql)}\nORDER BY ${nameSql(name)}`, columns, tables };
}

function comparison(scope: MetricScope, intent: Intent): Plan {
  const plans = intent.spans.map((span) => figuresPlan(scope, intent, span));
  const selects = plans.map(({ sql }, index) => {
    const label = spanText(intent.spans[index] ?? {}).replace(/^(?:on|from) /, '');
    return `SELECT ${literal(label)} AS ${PERIOD}, *\nFROM ${indented(sql)}`;
  });
  const columns: ResultColumn[] = [
    { name: PERIOD, label: 'Period', role: 'grouping', unit: '' },
    ...(plans[0]?.columns ?? []),
  ];
  return {
    sql: `SELECT *\nFROM ${indented(selects.join('\nUNION ALL\n'))}\nORDER BY ${listOf(columns.filter(isGroup))}`,
    columns,
    tables: [...new Set(plans.flatMap(({ tables }) => tables))],
    widenedTo: plans.find(({ widenedTo }) => widenedTo)?.widenedTo,
  };
}

function figuresPlan(scope: MetricScope, intent: Intent, span?: Span): Plan {
  const { by, bucket, filters } = intent;
  const metrics = intent.metrics.map(({ name }) => name);
  const query: MetricQuery = {
    metrics,
    by,
    bucket,
    filters,
    range: rangeOf(span),
    latest: intent.latest === 'value',
    exact: true,
  };
  const { plainSql, columns, tables, widenedTo } = compileMetricQuery(scope, query);
  const plan = withZeros(scope, intent, { sql: plainSql, columns, tables, widenedTo });
  const tested = narrowed(intent, intent.shape === 'mean' ? meanOverBuckets(plan) : plan);
  return intent.shape === 'count' ? counted(intent, tested) : tested;
}

function meanOverBuckets(plan: Plan): Plan {
  const columns = plan.columns.filter(({ name }) => name !== TIME);
  const groups = listOf(columns.filter(isGroup));
  const list = columns.map((column) =>
    isGroup(column) ? nameSql(column.name) : `avgOrNull(${nameSql(column.name)}) AS ${nameSql(column.name)}`,
  );
  const sql = `SELECT ${list.join(', ')}\nFROM ${indented(plan.sql)}${groups && `\nGROUP BY ${groups}\nORDER BY ${groups}`}`;
  return { ...plan, sql, columns };
}

/** What has no row to count has the fewest, and must not be missing from an answer about the fewest. */
function withZeros(scope: MetricScope, intent: Intent, plan: Plan): Plan {
  const { tests, rank, by, filters } = intent;
  const metric = intent.metrics[0] as Metric;
  const isNamed = filters.some(({ grouping, not }) => by.includes(grouping) && !not);
  if (!countsRows(metric) || !passes(0, tests) || (tests.length === 0 && rank?.descending !== false && !isNamed))
    return plan;

  const grouping =
    by.length === 1 && !intent.bucket && !isCalendar(by[0] ?? '')
      ? groupingNamed(scope.pipeline, by[0] ?? '')
      : undefined;
  const narrowsMembers = ({ grouping: name }: { grouping: string }): boolean =>
    !isCalendar(name) &&
    name !== grouping?.name &&
    (grouping ? memberTables(scope, grouping) : []).every((table) =>
      appliesTo(groupingNamed(scope.pipeline, name), table),
    );
  if (!grouping || filters.some(narrowsMembers)) {
    if (tests.length > 0)
      decline(`I cannot list what has no ${lower(metric.label)} when the question is split or narrowed this way.`);
    return { ...plan, omitsZeros: true };
  }
  const members = membersSql(
    scope,
    grouping,
    filters.filter((filter) => filter.grouping === grouping.name),
  );
  const key = (grouping.key.length > 0 ? grouping.key : [grouping.name]).map(nameSql).join(', ');
  const list = plan.columns.map((column) => {
    const name = nameSql(column.name);
    return `${isGroup(column) ? `members.${name}` : column.name === metric.name ? `ifNull(counts.${name}, 0)` : `counts.${name}`} AS ${name}`;
  });
  return {
    ...plan,
    sql: `SELECT ${list.join(', ')}\nFROM ${indented(members)} AS members\nLEFT JOIN ${indented(plan.sql)} AS counts USING (${key})\nORDER BY 1`,
  };
}

/** The columns that tell apart the groups within which a subject is ranked or counted. */
function outerColumns({ subject, by, bucket }: Intent, columns: ResultColumn[]): ResultColumn[] {
  const outer = [...by, ...(bucket ? [TIME] : [])].filter((name) => !subject.includes(name));
  return columns.filter(({ name }) => outer.includes(name));
}

/** Applies the tests and the rank. */
function narrowed(intent: Intent, plan: Plan): Plan {
  const { tests, rank, occurrence, subject } = intent;
  if (tests.length === 0 && !rank) return plan;
  const metric = intent.metrics[0] as Metric;
  const value = nameSql(metric.name);
  const conditions = tests.map((test) => `${value} ${test.is} ${test.value}`);
  // Where all have none, none has the most.
  if (rank?.descending && rank.limit === 1 && isAmount(metric)) conditions.push(`${value} != 0`);
  if (conditions.length === 0) conditions.push(`${value} IS NOT NULL`);

  const outer = listOf(outerColumns(intent, plan.columns));
  const groups = listOf(plan.columns.filter(isGroup));
  const descending = rank?.descending ?? !tests.every(({ is }) => is.startsWith('<'));
  const first = occurrence
    ? `${TIME}${occurrence === 'last' ? ' DESC' : ''}`
    : !rank && (subject.includes(TIME) || intent.bucket)
      ? TIME
      : `${value}${descending ? ' DESC' : ''}`;
  const limit = occurrence ? 1 : rank?.limit;
  const perGroup = occurrence
    ? listOf(plan.columns.filter((column) => isGroup(column) && column.name !== TIME))
    : outer;
  const rows = `SELECT *\nFROM ${indented(plan.sql)}\nWHERE ${conditions.join(' AND ')}`;
  if (limit === 1) {
    const window = `${perGroup && `PARTITION BY ${perGroup} `}ORDER BY ${first}`;
    return { ...plan, sql: `${rows}\nQUALIFY rank() OVER (${window}) = 1\nORDER BY ${groups}` };
  }
  const order = [outer, first, groups].filter(Boolean).join(', ');
  return { ...plan, sql: `${rows}\nORDER BY ${order}${limit ? `\nLIMIT ${limit}${outer && ` BY ${outer}`}` : ''}` };
}

function counted(intent: Intent, plan: Plan): Plan {
  const outer = outerColumns(intent, plan.columns);
  const groups = listOf(outer);
  const sql = `SELECT ${groups && `${groups}, `}count() AS count\nFROM ${indented(plan.sql)}${groups && `\nGROUP BY ${groups}\nORDER BY ${groups}`}`;
  return { ...plan, sql, columns: [...outer, COUNT] };
}
