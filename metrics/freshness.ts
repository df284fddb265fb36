import type { Model, Source } from '../schemas/resolved.js';
import type { Warehouse } from '../warehouse/warehouse.js';

export interface Freshness {
  /** When the table last changed, in milliseconds since 1970. Null if it never has. */
  updatedAt: number | null;
  /** Slices that wait to be rebuilt. */
  stale: number;
  /** Slices whose last build failed. */
  failed: number;
}

/** Of the generations that the public views show, by table id, in one query. */
export async function freshnessOf(warehouse: Warehouse, tables: (Source | Model)[]): Promise<Map<string, Freshness>> {
  const rows = await warehouse.rows<Freshness & { id: string }>(
    `WITH served AS (SELECT id, generation FROM meta.views FINAL WHERE id IN {ids:Array(String)})
     SELECT id, nullIf(max(at), 0) AS updatedAt, countIf(marks > seen) AS stale, countIf(failed) AS failed
     FROM (
       SELECT id, max(at) AS at, sum(marks) AS marks, argMax(seen, stamp) AS seen, argMax(failed, stamp) AS failed
       FROM (
         SELECT model AS id, slice, if(error = '', toUnixTimestamp64Milli(committed_at), 0) AS at, toUInt64(0) AS marks,
           seen, stamp, error != '' AS failed
         FROM meta.commits WHERE (model, generation) IN served
         UNION ALL
         SELECT model, slice, 0, marks, 0, 0, 0
         FROM meta.marks WHERE (model, generation) IN served
         UNION ALL
         SELECT source, toDateTime64(0, 0, 'UTC'), toUnixTimestamp64Milli(merged_at), 0, 0, 0, 0
         FROM meta.merge_ends WHERE (source, generation) IN served
       )
       GROUP BY id, slice
     )
     GROUP BY id`,
    { ids: tables.map(({ id }) => id) },
  );
  return new Map(rows.map(({ id, ...freshness }) => [id, freshness]));
}

/** Of several tables together. One that is not stale is up to date, however long ago it changed. */
export function combinedFreshness(all: Map<string, Freshness>, tables: (Source | Model)[]): Freshness {
  const each = tables.flatMap(({ id }) => all.get(id) ?? []);
  const times = each.flatMap(({ updatedAt }) => updatedAt ?? []);
  return {
    updatedAt: times.length > 0 ? Math.max(...times) : null,
    stale: each.reduce((sum, { stale }) => sum + stale, 0),
    failed: each.reduce((sum, { failed }) => sum + failed, 0),
  };
}
