import { type BackfillActivities, backfillActivities } from './backfill.js';
import { type GoldActivities, goldActivities } from './gold.js';
import { type RefreshActivities, refreshActivities } from './refresh.js';
import type { Dependencies } from './step.js';

export type Activities = RefreshActivities & GoldActivities & BackfillActivities;

export function createActivities(dependencies: Dependencies): Activities {
  return { ...refreshActivities(dependencies), ...goldActivities(dependencies), ...backfillActivities(dependencies) };
}
