import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { unzipSync } from 'fflate';
import { CupelError, messageOf } from '../schemas/errors.js';
import type { PinnedServer, Wheel } from './wheels.js';

const run = promisify(execFile);
const PIPS: [string, ...string[]][] = [['python3', '-m', 'pip'], ['pip3'], ['pip']];

function cannotFetch({ command, version, setting }: PinnedServer, reason: string): CupelError {
  const otherwise = `Or install ${command} ${version} or newer, and put it on the PATH or name it in ${setting}.`;
  return new CupelError('failed', `Cannot fetch ${command}: ${reason}\n${otherwise}`);
}

async function findPip(server: PinnedServer): Promise<[string, ...string[]]> {
  for (const [command, ...args] of PIPS) {
    if (await run(command, [...args, '--version']).catch(() => null)) return [command, ...args];
  }
  throw cannotFetch(server, "Python's pip was not found. Install it (on Debian or Ubuntu: apt install python3-pip).");
}

/** pip knows the user's index and proxy. It only downloads: nothing is installed, and no code of the wheel's runs. */
async function download(server: PinnedServer, wheel: Wheel): Promise<Buffer> {
  const [pip, ...args] = await findPip(server);
  const folder = mkdtempSync(join(tmpdir(), 'cupel-wheel-'));
  try {
    const options = ['--no-deps', '--only-binary=:all:', '--no-input', '--disable-pip-version-check', '--quiet'];
    const what = ['--platform', wheel.platform, '--dest', folder, `${server.package}==${server.version}`];
    await run(pip, [...args, 'download', ...options, ...what]);
    return readFileSync(join(folder, readdirSync(folder)[0] ?? ''));
  } catch (error) {
    const said = messageOf(error).trim().split('\n').slice(1).slice(-3).join('\n');
    throw cannotFetch(server, `pip failed.\n${said}\nCheck the network and pip's settings, and try again.`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The binary appears at `path` whole or not at all, so several homes may fetch it at once. */
export async function fetchBinary(server: PinnedServer, path: string): Promise<void> {
  const system = `${process.platform}-${process.arch}`;
  const wheel = server.wheels[system];
  if (!wheel) throw cannotFetch(server, `there is no build for ${system}. On Windows, use WSL or docker-compose.yml.`);

  const zip = await download(server, wheel);
  const sha256 = createHash('sha256').update(zip).digest('hex');
  if (sha256 !== wheel.sha256) {
    throw cannotFetch(server, `its wheel has the SHA-256 ${sha256}, not ${wheel.sha256}. Check pip's index.`);
  }
  const [binary] = Object.values(unzipSync(zip, { filter: ({ name }) => name.endsWith(`/scripts/${server.command}`) }));
  if (!binary) throw cannotFetch(server, 'its wheel holds no such program.');

  const partial = `${path}.${randomUUID()}`;
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(partial, binary, { mode: 0o755, flush: true });
    renameSync(partial, path);
  } catch (error) {
    throw cannotFetch(server, `${messageOf(error)}. Set CUPEL_CACHE to a folder that can be written.`);
  } finally {
    rmSync(partial, { force: true });
  }
}
