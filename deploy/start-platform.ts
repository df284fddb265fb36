import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type Endpoints, readPlatformState } from '../schemas/endpoints.js';
import { CupelError } from '../schemas/errors.js';
import { isRunning } from '../schemas/process-identity.js';
import type { Settings } from '../schemas/settings.js';
import { findBinary } from './find-binary.js';
import { isLocked } from './home-lock.js';
import { prepareHome } from './home.js';
import { logFileOf, quoteLog, sizeOf } from './logs.js';
import type { Report, StartOptions, StartRequest } from './supervisor-messages.js';

export interface Started {
  alreadyUp: boolean;
  endpoints: Endpoints;
}

const POLL_MS = 100;
/** For another command to finish starting or stopping the platform. */
const BUSY_LIMIT_MS = 300_000;
/** For a platform that is up to restart a process. */
const RECOVERY_LIMIT_MS = 30_000;

/** Null if another process took the home first. */
function launchSupervisor(request: StartRequest): Promise<Endpoints | null> {
  const logFile = logFileOf(request.settings.home, 'supervisor');
  const logStart = sizeOf(logFile);
  const output = openSync(logFile, 'a');
  // By way of dist/, so that this also works when it is run from its source.
  const root = new URL(import.meta.url.endsWith('.ts') ? '../dist/' : '../', import.meta.url);
  const supervisor = spawn(process.execPath, [fileURLToPath(new URL('deploy/supervisor-main.js', root))], {
    detached: true,
    stdio: ['ignore', output, output, 'ipc'],
  });
  closeSync(output);

  return new Promise((resolve, reject) => {
    let last: Report | undefined;
    supervisor.on('error', reject);
    supervisor.on('message', (report: Report) => {
      last = report;
      if (report.type === 'listening') supervisor.send(request);
      if (report.type === 'progress') console.error(report.text);
      if (report.type !== 'up') return;
      supervisor.unref();
      supervisor.channel?.unref();
      resolve(report.endpoints);
    });
    supervisor.on('close', () => {
      if (last?.type === 'locked') resolve(null);
      else if (last?.type === 'failed') reject(new CupelError(last.kind, last.message));
      else if (last?.type !== 'up')
        reject(new CupelError('failed', `The supervisor died. ${quoteLog(logFile, logStart)}`));
    });
  });
}

/** Waits while another process has the home. Gives its addresses once it is healthy, or null once it has gone. */
async function awaitOtherPlatform(home: string): Promise<Endpoints | null> {
  const began = performance.now();
  for (let round = 0; isLocked(home); round++) {
    const state = readPlatformState(home);
    const waitedMs = performance.now() - began;
    if (state?.phase === 'up' && isRunning(state.supervisor)) {
      const [name] = state.unready;
      if (!name) return state.endpoints;
      if (waitedMs > RECOVERY_LIMIT_MS) {
        const problem = `The platform is up, but ${name} does not work. Mend the cause, and it restarts by itself.`;
        throw new CupelError('failed', `${problem} ${quoteLog(logFileOf(home, name), 0)}`);
      }
    } else if (waitedMs > BUSY_LIMIT_MS) {
      throw new CupelError('failed', `Another command still has ${home}. Run \`cupel down\`, then try again.`);
    } else if (round === 0) {
      console.error('Another command is starting or stopping this platform. Waiting for it…');
    }
    await sleep(POLL_MS);
  }
  return null;
}

/** Returns once everything works. Progress goes to standard error. */
export async function startPlatform(settings: Settings, options: StartOptions): Promise<Started> {
  prepareHome(settings.home);
  for (;;) {
    const running = await awaitOtherPlatform(settings.home);
    if (running) return { alreadyUp: true, endpoints: running };

    const [temporal, nats] = await Promise.all(
      (['temporal', 'nats'] as const).map(async (name) =>
        settings.external[name] ? undefined : findBinary(name, settings),
      ),
    );
    console.error(`Starting the platform in ${settings.home}…`);
    const endpoints = await launchSupervisor({ ...options, settings, binaries: { temporal, nats } });
    if (endpoints) return { alreadyUp: false, endpoints };
  }
}
