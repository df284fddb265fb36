import { z } from 'zod';
import { name, oneOrMore, sqlText } from './names.js';

/** From the finest to the coarsest. A week begins on Monday. */
export const BUCKETS = [
  'second',
  '10 seconds',
  '30 seconds',
  'minute',
  '5 minutes',
  '15 minutes',
  'hour',
  'day',
  'week',
  'month',
  'quarter',
  'year',
] as const;
export type Bucket = (typeof BUCKETS)[number];

/** Groupings that every table with a time has, in the pipeline's zone. */
export const CALENDAR_GROUPINGS = ['year', 'month_of_year', 'day_of_week', 'hour_of_day'] as const;
export type CalendarGrouping = (typeof CALENDAR_GROUPINGS)[number];

/** The column of a result that holds the start of each bucket. */
export const TIME = 'time';

const words = {
  /** Default: the name, with spaces. */
  label: z.string().min(1).optional(),
  description: z.string().default(''),
  /** Other words that people use for it. */
  synonyms: z.array(z.string().min(1)).default([]),
};

const phrases = z.array(z.string().min(1));

const listDefinition = z.strictObject({
  /** Default: the metric's table, with its `time` and `where`. */
  from: name.optional(),
  where: sqlText.optional(),
  /** Column → its unit, or ''. The first names the row. */
  columns: z.record(name, z.string()),
  /** What follows ORDER BY. Put the most pressing first. */
  order: sqlText,
  /** The groupings that "which …" gets this list for. Another gets the metric, by that grouping. */
  each: z.array(name).default([]),
  limit: z.int().min(1).max(1000).default(1000),
});

export const metricDefinition = z.strictObject({
  /** A model or a source of this pipeline. */
  from: name,
  /** An aggregate over its rows. Recompute a ratio or a mean from its parts: `sum(a) / sum(b)`. */
  sql: sqlText,
  /** Table → the same figure over that table. The first that can is read where `from` lacks a grouping or is too coarse. */
  finer: z.record(name, sqlText).default({}),
  /** Only the rows that meet this count. */
  where: sqlText.optional(),
  /** The column of `from` that ranges and buckets apply to. Default: the table's `time`. */
  time: name.optional(),
  /** The finest bucket that the rows of `from` allow. Default: found from the table. */
  finest: z.enum(BUCKETS).optional(),
  /** Makes it a state, such as a level: of the rows with one value here, only the latest in the range or bucket counts. */
  latest: oneOrMore(name).optional(),
  /** Such as 'kg'. A 'fraction' is shown as a percentage. */
  unit: z.string().default(''),
  /** Which end is the better one. */
  good: z.enum(['high', 'low']).optional(),
  /** Metrics without which this one would mislead. They come with it in every result. */
  with: oneOrMore(name).optional(),
  /** For questions: words for its low values, such as 'cold'. */
  opposites: phrases.default([]),
  /** For questions: the rows to show for "which" or "what", where a number is no answer. */
  list: listDefinition.optional(),
  /** For "does A affect B": the words for each of the two things that it relates. */
  relates: z.tuple([phrases, phrases]).optional(),
  /** For questions: a grouping without which it means nothing. */
  by: name.optional(),
  /** A question that gives no time means the latest day of this table. */
  current: name.optional(),
  ...words,
});

export const groupingDefinition = z.strictObject({
  /** The grouping applies to every table that has this column. */
  column: name,
  /** What tells two things with one value of `column` apart, such as the id behind a name. */
  key: oneOrMore(name).optional(),
  /** A dimension or whole-table model that has `column`. A table that has only its key looks the value up there. */
  from: name.optional(),
  /** Value → other words that people use for it. */
  values: z.record(z.string(), phrases).default({}),
  ...words,
});

export type MetricDefinitions = Record<string, z.input<typeof metricDefinition>>;
export type GroupingDefinitions = Record<string, z.input<typeof groupingDefinition>>;
