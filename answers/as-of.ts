import { CupelError } from '../schemas/errors.js';
import { viewsOf } from '../warehouse/definition-ledger.js';
import { OF_MODEL, keyOf, publicName } from '../warehouse/tables.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import type { ReadOnlyQuery } from './read-only.js';

function label(micros: number): string {
  return new Date(micros / 1000).toISOString();
}

/** Throws unless each table can be shown exactly as readers saw it at that time, in microseconds since 1970. */
export async function assertReproducible(warehouse: Warehouse, query: ReadOnlyQuery, micros: number): Promise<void> {
  const refuse = (why: string): never => {
    throw new CupelError('failed', `Cannot answer as of ${label(micros)}: ${why}.`);
  };
  if (micros > (await warehouse.now()) + 1e6) refuse('that is in the future');
  const views = await viewsOf(warehouse);
  const bare = query.bareNames.map((name) => `gold.${name}`);
  for (const table of [...query.tables, ...views.map(publicName).filter((name) => bare.includes(name))]) {
    const view = views.find((entry) => entry.kind === 'model' && publicName(entry) === table);
    if (!view) return refuse(`--as-of covers gold tables only, and ${table} is not one`);
    if (view.since_micros > 0 && micros < view.since_micros)
      refuse(`${table} has had another definition since ${label(view.since_micros)}`);
    const gaps = await warehouse.rows(
      `SELECT 1 FROM meta.thinned WHERE ${OF_MODEL} AND from_micros <= {micros:Int64} AND {micros:Int64} < to_micros LIMIT 1`,
      { ...keyOf(view), micros },
    );
    if (gaps.length > 0) refuse(`runs that ${table} showed then have been thinned; full hours are kept for 30 days`);
  }
}
