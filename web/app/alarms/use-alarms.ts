import type { AlarmList } from '../../alarm-routes.js';
import { type Query, withQuery } from '../parts/address.js';
import { type Data, useData } from '../parts/use-data.js';

/** The most urgent first, and live. */
export function useAlarms(filter: Query): Data<AlarmList> {
  return useData(withQuery('/api/alarms', filter), { every: 2000 });
}
