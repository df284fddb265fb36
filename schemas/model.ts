import { z } from 'zod';
import { type Duration, HOUR, MINUTE, duration, secondsIn } from './duration.js';
import { name, oneOrMore, sqlText } from './names.js';

export type Row = Record<string, unknown>;

const reach = z
  .custom<Duration | 'all'>(
    (value) => value === 'all' || (typeof value === 'string' && secondsIn(value) >= 0),
    "expected a time such as '6 days', or 'all'",
  )
  .transform((value) => (value === 'all' ? Infinity : secondsIn(value)));

const input = z.strictObject({
  /** A source, dimension or model of this pipeline. */
  from: name,
  /** Its name in the SQL. Default: `from`. */
  as: name.optional(),
  /** The column that places its rows in slices. Default: its own `time`. */
  time: name.optional(),
  /** How far before its start a slice reads. */
  lookBack: reach.default(0),
  /** How far past its end a slice reads. */
  lookAhead: reach.default(0),
  /**
   * Narrows what a change makes stale where time sets no bound: for a dimension, a whole-table model or a reach of
   * 'all'. A query for times in the affected slices. It can read `changed` (the old and the new rows), `published`
   * (this model's rows) and every input, whole.
   */
  stale: sqlText.optional(),
});

const audit = z.union(
  [sqlText, z.strictObject({ never: sqlText }), z.strictObject({ total: sqlText, equals: sqlText, of: name })],
  'expected a query for offending rows, { never }, or { total, equals, of }',
);

type Minutes = `${1 | 2 | 3 | 4 | 5 | 6 | 10 | 12 | 15 | 20 | 30} minutes` | 'minute';
type SliceName = Minutes | 'hour' | 'day' | 'month' | 'whole';

/** A length in seconds, a local calendar unit, or the whole table. */
export type SliceSize = number | 'day' | 'month' | 'whole';

function sliceSize(text: string): SliceSize {
  if (text === 'day' || text === 'month' || text === 'whole') return text;
  return text === 'hour' ? HOUR : text === 'minute' ? MINUTE : secondsIn(text);
}

const slice = z
  .custom<SliceName>((value) => {
    const size = sliceSize(String(value));
    return typeof size === 'string' || (size % MINUTE === 0 && HOUR % size === 0);
  }, "expected 'hour', 'day', 'month', 'whole', or minutes that divide an hour, such as '5 minutes'")
  .transform(sliceSize);

export const modelDefinition = z.strictObject({
  description: z.string().default(''),
  /** The columns that identify a row. Every run is audited for it. */
  grain: oneOrMore(name),
  /** The column that places a row in a slice. Only a whole-table model can go without. */
  time: name.optional(),
  /** The unit of rebuilding. Default: 'hour'. */
  slice: slice.default(HOUR),
  /** How much time one row covers, where that is less than a slice. Lineage narrows by it. */
  period: duration.optional(),
  /** What the SQL reads. Each input holds only the rows of the slices being built, and of their reach. */
  inputs: z
    .array(
      z.preprocess(
        (value: string | z.input<typeof input>) => (typeof value === 'string' ? { from: value } : value),
        input,
      ),
    )
    .min(1),
  /** Column → description; with `compute`, column → zod type. */
  columns: z.record(
    name,
    z.union([z.string(), z.custom<z.ZodType>((value) => value instanceof z.ZodType)], 'expected a description'),
  ),
  /** One SELECT. `{zone:String}` is the pipeline's time zone. */
  sql: sqlText,
  /** Turns the rows of `sql` into the model's rows, where SQL cannot do the job. */
  compute: z
    .custom<(rows: never[]) => Row[] | Promise<Row[]>>((value) => typeof value === 'function', 'expected a function')
    .optional(),
  /** Values for `{name:Type}` in the model's queries. */
  params: z.record(name, z.union([z.string(), z.number(), z.boolean()])).default({}),
  /** What must hold → how to check it. A slice that fails is not published. */
  audits: z.record(z.string().min(1), audit).default({}),
  /** The least time between live builds of a costly model. `cupel wait` and `load` do not wait for it. */
  minInterval: duration.default(0),
});

export type ModelDefinition = z.input<typeof modelDefinition>;
export type InputDefinition = z.input<typeof input>;
export type AuditDefinition = z.input<typeof audit>;

/** A gold table: a query over its inputs, built slice by slice. */
export function model(options: ModelDefinition): ModelDefinition {
  return options;
}
