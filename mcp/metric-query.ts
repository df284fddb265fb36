import { DateTime } from 'luxon';
import { z } from 'zod';
import { type Limits, asReader, rowsWithin } from '../answers/query.js';
import type { Asking } from '../ask/ask.js';
import { compileMetricQuery } from '../metrics/compile.js';
import { metricScope } from '../metrics/scope.js';
import { CupelError } from '../schemas/errors.js';
import { BUCKETS } from '../schemas/metric.js';

export const metricRequest = {
  pipeline: z.string(),
  metrics: z.array(z.string()).min(1).describe('Names from the tool metrics'),
  by: z.array(z.string()).optional().describe('Groupings'),
  bucket: z.enum(BUCKETS).optional().describe('Adds the column time'),
  from: z.string().optional().describe("ISO 8601, included. Without an offset, in the pipeline's zone"),
  to: z.string().optional().describe('The same, not included'),
  filters: z
    .array(z.strictObject({ grouping: z.string(), values: z.array(z.string()), not: z.boolean().optional() }))
    .optional(),
  having: z
    .array(z.strictObject({ metric: z.string(), is: z.enum(['<', '<=', '>', '>=', '=', '!=']), value: z.number() }))
    .optional(),
  order: z.array(z.strictObject({ by: z.string(), descending: z.boolean().optional() })).optional(),
  limit: z.int().min(1).optional(),
};

export async function queryMetrics(
  asking: Asking,
  request: z.output<z.ZodObject<typeof metricRequest>>,
  limits: Limits,
): Promise<object> {
  const { pipeline: name, from, to, ...query } = request;
  const pipeline = await asking.catalog.pipeline(name);
  const millis = (text?: string): number | undefined => {
    const time = text === undefined ? undefined : DateTime.fromISO(text, { zone: pipeline.timeZone });
    if (time && !time.isValid)
      throw new CupelError('usage', `${text} is not a time such as 2026-01-31 or 2026-01-31T12:00.`);
    return time?.toMillis();
  };
  const scope = await metricScope(asking.warehouse, pipeline);
  const { plainSql, columns, widenedTo } = compileMetricQuery(scope, {
    ...query,
    range: { from: millis(from), to: millis(to) },
  });
  const { rows } = await asReader(asking, (reader) => rowsWithin(reader, plainSql, limits));
  return {
    columns,
    rows,
    sql: plainSql,
    note: widenedTo && `Every ${widenedTo} that the range touches is counted whole.`,
  };
}
