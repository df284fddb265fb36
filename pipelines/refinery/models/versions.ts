import type { InputDefinition } from 'cupel';

export interface InForce {
  /** Adds the dimension's columns to rows that have its key and `last_reading_at`. */
  join: string;
  input: InputDefinition;
}

/**
 * Some columns of a dimension, as they were at a row's last reading. The model must publish them under the same names:
 * a change then makes stale just the slices that show something else than the dimension now does.
 */
export function inForce(dimension: string, key: string, columns: string[]): InForce {
  const list = columns.join(', ');
  const join = `
    ASOF LEFT JOIN (
      SELECT ${key} AS ${dimension}_key, _valid_from AS ${dimension}_from, ${list} FROM ${dimension}
    ) AS ${dimension}_versions ON ${key} = ${dimension}_key AND last_reading_at >= ${dimension}_from`;
  const stale = `
    SELECT last_reading_at FROM (
      SELECT ${key}, last_reading_at, toString(tuple(${list})) AS shown
      FROM published WHERE ${key} IN (SELECT ${key} FROM changed)
    ) AS rows ${join}
    WHERE shown != toString(tuple(${list}))`;
  return { join, input: { from: dimension, stale } };
}

export const unitNames = inForce('units', 'unit_id', ['unit_name', 'unit_type']);
export const refineryNames = inForce('refineries', 'refinery_id', ['refinery_name']);

/** A condition on a dimension: the latest version of whatever is not marked inactive. */
export const ACTIVE = '_is_current AND ifNull(is_active, true)';
