import type { Pipeline } from '../schemas/resolved.js';
import type { Counts } from '../warehouse/batch-ledger.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { inForce } from './table-states.js';

export interface SourceCounts extends Omit<Counts, 'examples'> {
  /** `PIPELINE.SOURCE` */
  source: string;
}

export interface MergeSummary extends SourceCounts {
  turn: number;
  mergedAt: string;
  stats: Record<string, number | null>;
}

export interface Quality {
  /** Over all merges, for each source that has had one. */
  totals: SourceCounts[];
  /** Each source's latest, the newest first. */
  merges: MergeSummary[];
}

const MERGES_PER_SOURCE = 20;

export async function qualityOf(warehouse: Warehouse, pipeline: Pipeline): Promise<Quality> {
  const sources = (await inForce(warehouse, pipeline)).filter(({ kind }) => kind !== 'model');
  const params = {
    ids: sources.map(({ id }) => id),
    generations: sources.map(({ id, generation }) => id + generation),
  };
  const these = `meta.merges AS m
    WHERE source IN {ids:Array(String)} AND has({generations:Array(String)}, concat(source, generation))`;
  const counts = ['received', 'accepted', 'duplicates', 'rejected', 'conflicts'];
  const [totals, merges] = await Promise.all([
    warehouse.rows<SourceCounts>(
      `SELECT source, ${counts.map((name) => `sum(m.${name}) AS ${name}`).join(', ')}, sumMap(m.warnings) AS warnings
       FROM ${these} GROUP BY source`,
      params,
    ),
    warehouse.rows<MergeSummary>(
      `SELECT source, turn, merged_at AS mergedAt, ${counts.join(', ')}, warnings, stats FROM ${these}
       ORDER BY merged_at DESC LIMIT ${MERGES_PER_SOURCE} BY source`,
      params,
    ),
  ]);
  return { totals, merges };
}
