/** What became of each file. It saves work and informs people; what has landed is decided by content alone. */
import { hashOf } from '../../catalog/hash.js';
import type { Source } from '../../schemas/resolved.js';
import type { Warehouse } from '../../warehouse/warehouse.js';
import type { Listed } from './listing.js';

export interface FileState {
  source: string;
  path: string;
  stamp: string;
  definition: string;
  state: 'reading' | 'waiting' | 'landed' | 'refused' | 'gone';
  problem: string;
  bytes: number;
  looked_at: number;
}

/** The hash of all that decides whether a file is refused. */
export function readingHashOf({ generation, encoding, delimiter, sheet }: Source): string {
  return hashOf([generation, encoding, delimiter, sheet]);
}

/** Whether nothing more will happen to a file unless it or the definition changes. */
export function isSettled(state: FileState | undefined, file: Listed, definition: string): boolean {
  if (state?.stamp !== file.stamp) return false;
  return state.state === 'landed' || (state.state === 'refused' && state.definition === definition);
}

export async function fileStates(warehouse: Warehouse, source: Source, path = ''): Promise<Map<string, FileState>> {
  const states = await warehouse.rows<FileState>(
    `SELECT * EXCEPT changed_at FROM meta.landing_files FINAL
     WHERE source = {id:String} AND state != 'gone' AND ({path:String} = '' OR path = {path:String})`,
    { id: source.id, path },
  );
  return new Map(states.map((state) => [state.path, state]));
}

export async function recordStates(warehouse: Warehouse, states: FileState[]): Promise<void> {
  await warehouse.insert('meta.landing_files', states);
}

/** Up to 100 files that are refused, unfinished, or large and being read. */
export async function unlandedFiles(
  warehouse: Warehouse,
): Promise<Pick<FileState, 'source' | 'path' | 'state' | 'problem'>[]> {
  return warehouse.rows(`
    SELECT source, path, state, problem FROM meta.landing_files FINAL
    WHERE state IN ('reading', 'waiting', 'refused') ORDER BY state, path LIMIT 100`);
}
