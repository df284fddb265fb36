import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/** A pid is used again once its process has ended. A pid with its start time is not. */
export interface ProcessIdentity {
  pid: number;
  started: string;
}

function startOnLinux(pid: number): string | null {
  try {
    // The fields follow the command's name, which is in brackets and may hold anything.
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, ticksSinceBoot] = [fields[0], fields[19]];
    // A killed process is a zombie once its first thread has ended, and holds its ports and locks until its last has.
    if (state === 'Z' && fields[17] === '1') return null;
    return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${ticksSinceBoot}`;
  } catch {
    return null;
  }
}

function startFromPs(pid: number): string | null {
  const env = { LC_ALL: 'C', TZ: 'UTC' };
  const { stdout } = spawnSync('/bin/ps', ['-o', 'state=,lstart=', '-p', String(pid)], { encoding: 'utf8', env });
  const [state, ...started] = stdout.trim().split(/\s+/);
  return state && !state.startsWith('Z') ? started.join(' ') : null;
}

/** Null if no such process runs. */
export function identityOf(pid: number): ProcessIdentity | null {
  const started = process.platform === 'linux' ? startOnLinux(pid) : startFromPs(pid);
  return started === null ? null : { pid, started };
}

export function isRunning({ pid, started }: ProcessIdentity): boolean {
  return identityOf(pid)?.started === started;
}
