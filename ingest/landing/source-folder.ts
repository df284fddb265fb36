import { join } from 'node:path';
import type { Logger } from 'pino';
import { isUnavailable, messageOf } from '../../schemas/errors.js';
import type { Source } from '../../schemas/resolved.js';
import type { Warehouse } from '../../warehouse/warehouse.js';
import { type FileState, fileStates, isSettled, readingHashOf, recordStates } from './file-states.js';
import { type Listed, listFiles, listed } from './listing.js';
import { type Taken, type Taking, takeFile } from './take-file.js';
import { finishLastTurn } from './versions.js';

/** A file is read once it has not changed for this long, */
const QUIET_MS = 1000;
/** or has been changing for this long, as a busy logger's always is. */
const BUSY_MS = 5000;
/** Reading a file of this size takes long enough to say so. */
const LARGE_BYTES = 16 << 20;

export interface FolderOptions {
  /** The landing folder. */
  root: string;
  patienceMs: number;
  log: Logger;
  onLanded: (source: Source) => void;
}

/** A file that has something to land. Times are in milliseconds. */
interface Watch {
  stamp: string;
  changedAt: number;
  readAt: number;
  /** When it was first seen, or last gave records. */
  landedAt: number;
  tried?: string;
}

/** One source's folder, as one worker sees it. */
export class SourceFolder {
  private states: Map<string, FileState> | undefined;
  private readonly watches = new Map<string, Watch>();

  constructor(private readonly options: FolderOptions) {}

  /** Lands whatever is due at the time `now`. */
  async scan(warehouse: Warehouse, source: Source, now = performance.now()): Promise<void> {
    const files = await listFiles(this.options.root, source);
    const states = (this.states ??= await this.resume(warehouse, source));
    const definition = readingHashOf(source);
    for (const file of files) {
      if (isSettled(states.get(file.path), file, definition)) {
        this.watches.delete(file.path);
        continue;
      }
      const watch = this.watch(file, now);
      if (now - watch.changedAt < QUIET_MS && now - watch.readAt < BUSY_MS) continue;
      const insist = this.insistence(watch, now);
      const attempt = `${file.stamp} ${definition} ${insist}`;
      if (watch.tried === attempt) continue;
      const before = states.get(file.path);
      const state = await this.take({ warehouse, source, insist }, file);
      if (!state) continue;
      states.set(file.path, state);
      Object.assign(watch, { tried: attempt, readAt: now }, state.bytes > (before?.bytes ?? 0) && { landedAt: now });
    }
    await this.forgetAllBut(warehouse, states, new Set(files.map(({ path }) => path)));
  }

  /** The worker before this one may have died halfway through a landing. */
  private async resume(warehouse: Warehouse, source: Source): Promise<Map<string, FileState>> {
    if ((await finishLastTurn(warehouse, source)).turn > 0) this.options.onLanded(source);
    return fileStates(warehouse, source);
  }

  private watch({ path, stamp }: Listed, now: number): Watch {
    const watch = this.watches.get(path) ?? { stamp, changedAt: now, readAt: now, landedAt: now };
    if (watch.stamp !== stamp) Object.assign(watch, { stamp, changedAt: now });
    this.watches.set(path, watch);
    return watch;
  }

  private insistence({ changedAt, landedAt }: Watch, now: number): Taking['insist'] {
    const { patienceMs } = this.options;
    if (now - changedAt >= patienceMs) return 'all';
    return now - landedAt >= patienceMs ? 'lines' : undefined;
  }

  /** Returns nothing if the file changed in a way that makes the outcome worthless. */
  private async take(taking: Taking, file: Listed): Promise<FileState | undefined> {
    const { warehouse, source } = taking;
    const { root, log, onLanded } = this.options;
    const { path, stamp, size } = file;
    const definition = readingHashOf(source);
    const others = (await fileStates(warehouse, source, path)).get(path);
    if (isSettled(others, file, definition)) return others;

    const look = { source: source.id, path, stamp, definition, looked_at: await warehouse.now() };
    const current = await listed(root, path);
    if (current?.inode !== file.inode || (taking.insist === 'all' && current.stamp !== stamp)) return undefined;
    if (size > LARGE_BYTES)
      await recordStates(warehouse, [{ ...look, state: 'reading', problem: 'it is being read', bytes: 0 }]);
    const label = join(root, path);
    const { records, ...outcome } = await takeFile(taking, { path: label, label, size }).catch(
      (error: unknown): Taken => {
        if (isUnavailable(error) || (error as Error).name === 'AbortError') throw error;
        // Whatever is wrong with one file must not hold up the others.
        const state = taking.insist === 'all' ? 'refused' : 'waiting';
        return { records: 0, bytes: 0, state, problem: `${label}: ${messageOf(error)}` };
      },
    );
    // Also where another worker has the records, since it may die before it says so.
    if (outcome.bytes > 0) onLanded(source);
    if (records > 0) log.info({ source: source.id, path, records }, 'landed');
    if (outcome.state === 'refused' && (await listed(root, path))?.stamp !== stamp) outcome.state = 'waiting';
    await recordStates(warehouse, [{ ...look, ...outcome }]);
    if (outcome.state === 'refused') log.error({ source: source.id, path }, `Refused: ${outcome.problem}`);
    return { ...look, ...outcome };
  }

  private async forgetAllBut(warehouse: Warehouse, states: Map<string, FileState>, paths: Set<string>): Promise<void> {
    const gone = [...states.values()].filter(({ path }) => !paths.has(path));
    await recordStates(
      warehouse,
      gone.map((state) => ({ ...state, state: 'gone' })),
    );
    for (const { path } of gone) states.delete(path);
    for (const path of this.watches.keys()) if (!paths.has(path)) this.watches.delete(path);
  }
}
