import { DAY } from '../schemas/duration.js';
import { literal } from '../warehouse/sql.js';
import type { Generation } from '../warehouse/tables.js';
import { ofModels, sliceStates } from './marks.js';

/**
 * A query for the `SliceState` of the slices that are stale or failed. Working out the state of each of a million
 * slices is slow, so it looks only at days that have more marks than their commits had seen, or that had a failure.
 */
export function troubledSlices(models: readonly Generation[]): string {
  const day = `intDiv(toInt64(slice), ${DAY})`;
  // Keys of a fixed size are grouped several times faster than names.
  const model = `toUInt32(indexOf(${literal(['', ...models.map(({ id }) => id)])}, model))`;
  const days = `
    SELECT day FROM (
      SELECT ${day} AS day, toInt64(marks) AS unseen FROM meta.marks WHERE ${ofModels(models)}
      UNION ALL
      SELECT ${day}, -toInt64(argMax(seen, stamp)) FROM meta.commits WHERE ${ofModels(models)} GROUP BY ${model}, slice
    )
    GROUP BY day HAVING sum(unseen) != 0
    UNION ALL
    SELECT DISTINCT ${day} FROM meta.commits WHERE ${ofModels(models)} AND error != ''`;
  return `SELECT * FROM (${sliceStates(models)}) WHERE intDiv(slice, ${DAY}) IN (${days}) AND (stale OR error != '')`;
}
