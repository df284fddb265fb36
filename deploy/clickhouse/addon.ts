import { createRequire } from 'node:module';

export type Connection = object;

export interface Progress {
  /** In seconds. */
  elapsed: number;
  rowsRead?: number;
  bytesRead?: number;
  rowsWritten?: number;
  bytesWritten?: number;
}

export interface Addon {
  CreateConnection(folder: string, args: string[]): Connection;
  CloseConnection(connection: Connection): void;
  QueryAsyncConnection(connection: Connection, sql: string, format: string): Promise<Progress & { bytes: Buffer }>;
  InsertRawAsyncConnection(connection: Connection, sql: string, data: Buffer, countLines: boolean): Promise<Progress>;
}

/**
 * chdb's native addon, which is why package.json pins chdb exactly. Its `Session` wrapper will not do: it reports no
 * written rows for an INSERT SELECT, and closes a session only after every other session's query has ended.
 */
export function loadAddon(): Addon {
  const fromChdb = createRequire(createRequire(import.meta.url).resolve('chdb'));
  return (fromChdb('./dist/loader.js') as { loadNative(): Addon }).loadNative();
}
