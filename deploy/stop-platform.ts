import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { readPlatformState, stateFileOf } from '../schemas/endpoints.js';
import { CupelError } from '../schemas/errors.js';
import { isRunning } from '../schemas/process-identity.js';
import type { Settings } from '../schemas/settings.js';
import { isLocked, lockHome } from './home-lock.js';
import { STOP_ORDER, stopOrphans, stopProcess } from './stop-process.js';

const POLL_MS = 100;
/** The supervisor gets as long as its children may take, and a little more. */
const SUPERVISOR_GRACE_MS = STOP_ORDER.reduce((total, { graceMs }) => total + graceMs, 5000);
const BUSY_LIMIT_MS = 3 * SUPERVISOR_GRACE_MS;

/** Returns once every process has ended. `wasUp` is false if there was nothing to stop. */
export async function stopPlatform({ home }: Settings): Promise<{ wasUp: boolean }> {
  let wasUp = false;
  const deadline = performance.now() + BUSY_LIMIT_MS;
  while (performance.now() < deadline) {
    const state = readPlatformState(home);
    if (!state && !isLocked(home)) return { wasUp };
    if (state && isRunning(state.supervisor)) {
      await stopProcess(state.supervisor, SUPERVISOR_GRACE_MS);
      wasUp = true;
    }
    const lock = lockHome(home);
    if (lock) {
      try {
        const orphans = await stopOrphans(readPlatformState(home));
        rmSync(stateFileOf(home), { force: true });
        return { wasUp: wasUp || orphans.length > 0 };
      } finally {
        lock.release();
      }
    }
    // Whoever has the home now came after the platform that was to be stopped.
    if (wasUp) return { wasUp };
    await sleep(POLL_MS);
  }
  throw new CupelError('failed', `Another command still has ${home}. Let it end, then run \`cupel down\` again.`);
}
