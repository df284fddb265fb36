// A home's lock is a series of numbered symbolic links, and the highest one names its holder. To take the lock is
// to create the next link, which only one process can do. So a dead holder's lock is taken over without a race.
import { mkdirSync, readdirSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { type ProcessIdentity, identityOf, isRunning } from '../schemas/process-identity.js';

export interface HomeLock {
  /** False once the home has been deleted or moved. */
  isHeld(): boolean;
  release(): void;
}

function hasCode(error: unknown, code: string): boolean {
  return (error as NodeJS.ErrnoException).code === code;
}

function latestLink(home: string): { number: number; holder: ProcessIdentity | null } {
  const folder = join(home, 'lock');
  let number = 0;
  try {
    number = Math.max(0, ...readdirSync(folder).map(Number).filter(Number.isInteger));
    const holder = JSON.parse(readlinkSync(join(folder, String(number)))) as ProcessIdentity | null;
    return { number, holder: holder && isRunning(holder) ? holder : null };
  } catch (error) {
    // A link is removed only after a higher one was made. A copied home may have files where the links were.
    if (hasCode(error, 'ENOENT')) return number === 0 ? { number, holder: null } : latestLink(home);
    if (hasCode(error, 'EINVAL')) return { number, holder: null };
    throw error;
  }
}

export function isLocked(home: string): boolean {
  return latestLink(home).holder !== null;
}

/** Null if another process has it. */
export function lockHome(home: string): HomeLock | null {
  const folder = join(home, 'lock');
  mkdirSync(folder, { recursive: true });
  const { number: last, holder } = latestLink(home);
  if (holder) return null;
  const ours = last + 1;
  try {
    symlinkSync(JSON.stringify(identityOf(process.pid)), join(folder, String(ours)));
  } catch (error) {
    if (hasCode(error, 'EEXIST')) return null;
    throw error;
  }
  const isHeld = (): boolean => latestLink(home).holder?.pid === process.pid;
  if (!isHeld()) return null;
  for (const name of readdirSync(folder)) if (Number(name) < ours) rmSync(join(folder, name), { force: true });
  return {
    isHeld,
    release: () => {
      if (isHeld()) symlinkSync('null', join(folder, String(ours + 1)));
    },
  };
}
