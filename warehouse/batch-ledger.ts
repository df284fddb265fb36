/** Which batches have landed, and which of them a generation of their source has merged. */
import type { Source } from '../schemas/resolved.js';
import { type Generation, OF_SOURCE, keyOf } from './tables.js';
import type { Warehouse } from './warehouse.js';

export interface BatchEntry {
  source: string;
  batch: string;
  delivery: string;
  format: string;
  delimiter?: string;
  decimal_commas?: boolean;
  origin: string;
  digest?: string;
  records: number;
  /** `YYYY-MM-DD hh:mm:ss.fff` in UTC. */
  effective_at?: string;
}

/** One insert, so that the batches of a file count all together or not at all. It can be repeated. */
export async function recordBatches(warehouse: Warehouse, entries: BatchEntry[]): Promise<void> {
  await warehouse.insert('meta.batches', entries);
}

const ENDED_TURNS = `SELECT turn FROM meta.merge_ends WHERE ${OF_SOURCE}`;

/** The batches whose merge has ended. It takes the parameters of `keyOf`. */
export const MERGED_BATCHES = `SELECT batch FROM meta.merge_plans WHERE ${OF_SOURCE} AND turn IN (${ENDED_TURNS})`;

/** The plans of merges that have not ended. It takes the parameters of `keyOf`. */
export const OPEN_PLANS = `SELECT * FROM meta.merge_plans WHERE ${OF_SOURCE} AND turn NOT IN (${ENDED_TURNS})`;

/** Pending is a set difference, never a cursor: a slow batch can land behind a later one. */
export async function pendingBatches(
  warehouse: Warehouse,
  source: Source,
  limit: number,
): Promise<{ batch: string; records: number }[]> {
  return warehouse.rows(
    `SELECT batch, records FROM meta.batches FINAL
     WHERE source = {id:String} AND batch NOT IN (${MERGED_BATCHES})
     ORDER BY landed_at, batch LIMIT {limit:UInt32}`,
    { ...keyOf(source), limit },
  );
}

/** The records that wait for a merge, for each of the sources that has any. */
export async function pendingRecords(warehouse: Warehouse, sources: Generation[]): Promise<Map<string, number>> {
  const these = 'has({generations:Array(String)}, concat(source, generation))';
  const rows = await warehouse.rows<{ source: string; pending: number }>(
    `SELECT source, sum(records) AS pending FROM meta.batches FINAL
     WHERE source IN {ids:Array(String)} AND batch NOT IN (
       SELECT batch FROM meta.merge_plans
       WHERE ${these} AND (source, turn) IN (SELECT source, turn FROM meta.merge_ends WHERE ${these})
     )
     GROUP BY source`,
    { ids: sources.map(({ id }) => id), generations: sources.map(({ id, generation }) => id + generation) },
  );
  return new Map(rows.map(({ source, pending }) => [source, pending]));
}

export interface Counts {
  received: number;
  accepted: number;
  duplicates: number;
  rejected: number;
  conflicts: number;
  /** The first conflicts, in words. */
  examples: string[];
  warnings: Record<string, number>;
}

/** What the merges found in these batches. */
export async function countsOf(warehouse: Warehouse, source: Source, batches: string[]): Promise<Counts> {
  return warehouse.one(
    `SELECT accepted + duplicates + rejected AS received, sum(accepted) AS accepted, sum(duplicates) AS duplicates,
       sum(rejected) AS rejected, sum(conflicts) AS conflicts, groupArrayArray(5)(examples) AS examples,
       sumMap(warnings) AS warnings
     FROM meta.merge_plans WHERE ${OF_SOURCE} AND batch IN {batches:Array(UUID)}`,
    { ...keyOf(source), batches },
  );
}
