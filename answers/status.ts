import { DAY, HOUR } from '../schemas/duration.js';
import { troubledSlices } from '../staleness/troubled-slices.js';
import { pendingRecords } from '../warehouse/batch-ledger.js';
import { type GenerationEntry, generationsOf } from '../warehouse/definition-ledger.js';
import { type Interval, union } from '../warehouse/intervals.js';
import type { Warehouse } from '../warehouse/warehouse.js';

export interface PipelineStatus {
  pipeline: string;
  /** Records in bronze that wait for a merge. */
  pendingRecords: number;
  /** Hours with a stale slice. A stale whole-table model counts as one. */
  staleHours: number;
  failedSlices: number;
  /** All that had landed by then is in gold. */
  upToDateAt: string | null;
}

/** The hours of a slice, to within the hour by which a local day or month can differ. */
function hoursOf(start: number, { slice }: GenerationEntry): Interval {
  const first = Math.floor(start / HOUR);
  if (slice === 'day') return { start: first, end: first + 24 };
  if (slice !== 'month') return { start: first, end: first + 1 };
  const middle = new Date((start + 15 * DAY) * 1000);
  const days = new Date(Date.UTC(middle.getUTCFullYear(), middle.getUTCMonth() + 1, 0)).getUTCDate();
  return { start: first, end: first + 24 * days };
}

/** From the ledgers alone, so it needs no pipeline's files. */
export async function pipelineStatuses(warehouse: Warehouse): Promise<PipelineStatus[]> {
  const active = (await generationsOf(warehouse)).filter((entry) => entry.active);
  const models = new Map(active.filter(({ kind }) => kind === 'model').map((entry) => [entry.id, entry]));
  const pending = await pendingRecords(
    warehouse,
    active.filter(({ kind }) => kind !== 'model'),
  );
  const slices = await warehouse.rows<{ model: string; starts: number[]; failed: number }>(
    `SELECT model, groupArrayIf(slice, stale) AS starts, countIf(error != '') AS failed
     FROM (${troubledSlices([...models.values()])}) GROUP BY model`,
  );
  const settled = await warehouse.rows<{ pipeline: string; at: string }>(
    "SELECT pipeline, fromUnixTimestamp64Micro(through_micros, 'UTC') AS at FROM meta.settled FINAL",
  );
  return [...new Set(active.map(({ pipeline }) => pipeline))].map((pipeline) => {
    const own = slices.flatMap((found) => {
      const model = models.get(found.model);
      return model?.pipeline === pipeline
        ? [{ ...found, hours: found.starts.map((start) => hoursOf(start, model)) }]
        : [];
    });
    return {
      pipeline,
      pendingRecords: [...pending].reduce(
        (sum, [id, records]) => sum + (id.startsWith(`${pipeline}.`) ? records : 0),
        0,
      ),
      staleHours: union(own.flatMap(({ hours }) => hours)).reduce((sum, { start, end }) => sum + end - start, 0),
      failedSlices: own.reduce((sum, { failed }) => sum + failed, 0),
      upToDateAt: settled.find((row) => row.pipeline === pipeline)?.at ?? null,
    };
  });
}

/** Records that were sent to a source that no pipeline has. They stay in bronze, and are merged if one appears. */
export async function unclaimedRecords(warehouse: Warehouse): Promise<{ source: string; records: number }[]> {
  return warehouse.rows(`
    SELECT source, sum(records) AS records FROM meta.batches FINAL
    WHERE source NOT IN (SELECT id FROM meta.generations FINAL WHERE kind != 'model')
    GROUP BY source ORDER BY records DESC LIMIT 20`);
}
