import { setTimeout as sleep } from 'node:timers/promises';
import type { PlatformState, ProcessName } from '../schemas/endpoints.js';
import { CupelError } from '../schemas/errors.js';
import { type ProcessIdentity, isRunning } from '../schemas/process-identity.js';

/** Workers go first, since they need the servers to drain. `graceMs` is the time between SIGTERM and SIGKILL. */
export const STOP_ORDER: { names: ProcessName[]; graceMs: number }[] = [
  { names: ['worker', 'stream', 'web'], graceMs: 17_000 },
  { names: ['temporal', 'nats', 'clickhouse'], graceMs: 10_000 },
];

const POLL_MS = 25;
const KILL_WAIT_MS = 10_000;

function signal(target: ProcessIdentity, name: NodeJS.Signals): void {
  try {
    if (isRunning(target)) process.kill(target.pid, name);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ESRCH') return;
    throw new CupelError('failed', `Cannot stop process ${target.pid} (${code}). Try as the user who started it.`);
  }
}

async function endsWithin(target: ProcessIdentity, limitMs: number): Promise<boolean> {
  const deadline = performance.now() + limitMs;
  while (isRunning(target)) {
    if (performance.now() > deadline) return false;
    await sleep(POLL_MS);
  }
  return true;
}

/** Signals nothing if the pid now belongs to another process. */
export async function stopProcess(target: ProcessIdentity, graceMs: number): Promise<void> {
  signal(target, 'SIGTERM');
  // A suspended process handles no signal until it is woken.
  signal(target, 'SIGCONT');
  if (await endsWithin(target, graceMs)) return;
  signal(target, 'SIGKILL');
  if (await endsWithin(target, KILL_WAIT_MS)) return;
  throw new CupelError('failed', `Process ${target.pid} does not end, even when killed. Check the disk that it uses.`);
}

/** Stops what a dead supervisor left running, and gives their names. */
export async function stopOrphans(state: PlatformState | null): Promise<ProcessName[]> {
  const stopped: ProcessName[] = [];
  for (const { names, graceMs } of STOP_ORDER) {
    await Promise.all(
      names.map(async (name) => {
        const orphan = state?.processes[name];
        if (!orphan || !isRunning(orphan)) return;
        stopped.push(name);
        await stopProcess(orphan, graceMs);
      }),
    );
  }
  return stopped;
}
