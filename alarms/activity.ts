import type { Warehouse } from '../warehouse/warehouse.js';
import { LEDGER } from './ledger.js';
import { LANDING_MARGIN } from './pending.js';

/** For each pipeline, numbers that change when it has new batches, turns or a new definition. */
export interface Activity {
  pipeline: string;
  batches: number;
  turns: number;
  definitions: number;
}

/** The one query of an idle stream worker. */
export function recentActivity(warehouse: Warehouse): Promise<Activity[]> {
  return warehouse.rows(`
    SELECT pipeline, sumIf(mark, part = 1) % 1000000007 AS batches, maxIf(mark, part = 2) AS turns, countIf(part = 3) AS definitions
    FROM (
      SELECT splitByChar('.', toString(source))[1] AS pipeline, 1 AS part, toUInt64(toUnixTimestamp64Micro(landed_at)) AS mark
      FROM meta.batches WHERE landed_at >= now64(6) - ${LANDING_MARGIN / 1e6}
      UNION ALL SELECT pipeline, 2, n FROM ${LEDGER} WHERE kind = 'turn' AND at >= toUnixTimestamp64Micro(now64(6)) - ${LANDING_MARGIN}
      UNION ALL SELECT pipeline, 3, 0 FROM meta.definitions
    ) GROUP BY pipeline`);
}
