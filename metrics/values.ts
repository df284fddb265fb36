import { literal } from '../warehouse/sql.js';
import type { Bind } from './buckets.js';
import type { CompiledQuery } from './query.js';

/** Writes a query twice: with its values bound, to run, and with its values written in, to show. */
export function boundAndPlain(write: (bind: Bind) => string): Pick<CompiledQuery, 'sql' | 'params' | 'plainSql'> {
  const params: Record<string, unknown> = {};
  const sql = write((value, type) => {
    const name = `v${Object.keys(params).length}`;
    params[name] = value;
    return `{${name}:${type}}`;
  });
  // A line break is escaped, since the SQL around it gets indented.
  return { sql, params, plainSql: write((value) => literal(value).replaceAll('\n', '\\n').replaceAll('\r', '\\r')) };
}
