import { setTimeout as sleep } from 'node:timers/promises';
import { CupelError } from '../../schemas/errors.js';
import type { Source } from '../../schemas/resolved.js';
import type { Warehouse } from '../../warehouse/warehouse.js';
import { fileStates, isSettled, readingHashOf } from './file-states.js';
import { type Listed, listFiles } from './listing.js';

/** Long enough for a worker to be restarted. */
const PATIENCE_MS = 30_000;

export interface Waiter {
  hasWorker: () => Promise<boolean>;
  /** Called once for each file that looks unfinished. */
  onWaiting: (path: string, why: string) => void;
}

/** Whether a worker has recently done anything in the landing folder, or has a file in hand. */
async function isWatched(warehouse: Warehouse): Promise<boolean> {
  const signs = await warehouse.rows(
    `SELECT 1 FROM meta.landing_files FINAL
     WHERE state IN ('reading', 'waiting') OR changed_at > now64() - toIntervalMillisecond({ms:UInt32}) LIMIT 1`,
    { ms: PATIENCE_MS },
  );
  return signs.length > 0;
}

/** Returns once what the sources' folders hold now is in bronze or refused, with the reasons for the refusals. */
export async function awaitLanding(
  warehouse: Warehouse,
  root: string,
  sources: Source[],
  waiter: Waiter,
): Promise<string[]> {
  const since = await warehouse.now();
  const listings = await Promise.all(sources.map(async (source) => ({ source, files: await listFiles(root, source) })));
  const refusals: string[] = [];
  for (const { source, files } of listings.filter((listing) => listing.files.length > 0)) {
    refusals.push(...(await awaitFiles({ warehouse, root, source, since }, files, waiter)));
  }
  return refusals;
}

async function awaitFiles(
  { warehouse, root, source, since }: { warehouse: Warehouse; root: string; source: Source; since: number },
  files: Listed[],
  waiter: Waiter,
): Promise<string[]> {
  const sizes = new Map<string | number, number>();
  for (const { path, inode, size } of files) sizes.set(path, size).set(inode, size);
  const definition = readingHashOf(source);
  const mentioned = new Set<string>();
  for (let checkedAt = Date.now(); ; await sleep(200)) {
    const states = await fileStates(warehouse, source);
    const wanted = (await listFiles(root, source)).filter(({ path, inode }) => sizes.has(inode) || sizes.has(path));
    const open = wanted.filter((file) => {
      const state = states.get(file.path);
      // A file that keeps growing never settles.
      const size = Math.min(file.size, sizes.get(file.inode) ?? file.size);
      return !isSettled(state, file, definition) && !(state && state.looked_at > since && state.bytes >= size);
    });
    if (!open[0])
      return wanted.flatMap(({ path }) => (states.get(path)?.state === 'refused' && states.get(path)?.problem) || []);

    for (const { path } of open.filter((file) => !mentioned.has(file.path))) {
      const state = states.get(path);
      if (state?.state === 'waiting' && mentioned.add(path)) waiter.onWaiting(path, state.problem);
    }
    if (Date.now() - checkedAt < PATIENCE_MS) continue;
    if (!(await isWatched(warehouse)) || !(await waiter.hasWorker())) {
      const advice = 'Run `cupel up`, or `cupel worker` with the same CUPEL_HOME.';
      throw new CupelError('unavailable', `No batch worker takes ${open[0].path} from ${root}. ${advice}`);
    }
    checkedAt = Date.now();
  }
}
