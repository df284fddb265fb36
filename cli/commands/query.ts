import { pipeline } from 'node:stream/promises';
import { type Format, runQuery } from '../../answers/query.js';
import { endpointOf } from '../../schemas/endpoints.js';
import { CupelError } from '../../schemas/errors.js';
import { readSettings } from '../../schemas/settings.js';
import { Warehouse } from '../../warehouse/warehouse.js';

export async function run(sql: string, options: { format?: Format; asOf?: string; json?: boolean }): Promise<void> {
  const format = options.format ?? (options.json ? 'json' : 'table');
  if (format === 'parquet' && process.stdout.isTTY)
    throw new CupelError('usage', 'Parquet is binary: add `> FILE.parquet`.');
  const asOf =
    options.asOf === undefined ? undefined : (await import('../time-argument.js')).microsOf('--as-of', options.asOf);
  const warehouse = Warehouse.connect(endpointOf(readSettings(), 'clickhouse'));
  try {
    await pipeline(await runQuery(warehouse, sql, format, asOf), process.stdout, { end: false });
  } finally {
    await warehouse.close();
  }
}
