/** The time from a reading's publish to its alarm event, on a platform of its own. Run it with --help. */
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { jetstream } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/transport-node';
import { Command } from 'commander';
import { PACKAGE_ROOT } from '../catalog/compile.js';
import { connectNats, subjectOf } from '../ingest/readings-stream.js';
import { type AlarmEvent, alarmSubjectOf } from '../schemas/alarm.js';
import { endpointOf } from '../schemas/endpoints.js';
import { readSettings } from '../schemas/settings.js';

const DEVICES = 1000;
/** One reading in this many is too hot, and its device's next returns it. It shares no factor with `DEVICES`. */
const HOT_EVERY = 51;
const WARM_UP_SECONDS = 5;
const PATIENCE_MS = 30_000;

const positive = (text: string): number =>
  Number(text) > 0 ? Number(text) : program.error(`${text} is not a number over 0.`);
const program: Command = new Command('alarm-latency')
  .option('--rate <n>', 'climate readings a second, each in a message of its own', positive, 1000)
  .option('--seconds <n>', `how long to measure, after ${WARM_UP_SECONDS} seconds of warm-up`, positive, 30);
const { rate, seconds } = program.parse().opts<{ rate: number; seconds: number }>();

async function measure(nats: NatsConnection): Promise<object> {
  const sentAt = new Map<number, number>();
  const latencies: number[] = [];
  nats.subscribe(alarmSubjectOf('climate'), {
    callback: (_, message) => {
      const { change, value } = message.json<AlarmEvent>();
      const sent = change === 'raised' ? sentAt.get(value ?? 0) : undefined;
      if (sent !== undefined) latencies.push(performance.now() - sent);
    },
  });

  const stream = jetstream(nats, { timeout: PATIENCE_MS });
  const stored: Promise<boolean>[] = [];
  const start = performance.now();
  for (let n = 0; n < rate * (WARM_UP_SECONDS + seconds); n++) {
    // Each reading is timed from when it was due, so a sender that falls behind hides no delay.
    const due = start + (1000 * n) / rate;
    if (due > performance.now()) await sleep(Math.ceil(due - performance.now()));
    // A hot reading's temperature tells its event from all others.
    const temperature = n % HOT_EVERY === 0 ? 41 + n : 21;
    if (temperature > 40 && n >= rate * WARM_UP_SECONDS) sentAt.set(temperature, due);
    const reading = {
      deviceId: `device-${n % DEVICES}`,
      timestamp: new Date(),
      temperature,
      humidity: 45,
      pressure: 1013,
    };
    const ack = stream.publish(subjectOf('climate.readings'), JSON.stringify(reading));
    stored.push(ack.then(Boolean, () => false));
  }
  const refused = (await Promise.all(stored)).filter((isStored) => !isStored).length;
  for (let waited = 0; latencies.length < sentAt.size && waited < PATIENCE_MS; waited += 100) await sleep(100);

  latencies.sort((a, b) => a - b);
  const percentile = (share: number): number => Math.round(latencies[Math.ceil(share * latencies.length) - 1] ?? NaN);
  if (refused > 0 || latencies.length !== sentAt.size) process.exitCode = 1;
  return {
    ...{ rate, seconds, refused, expectedAlarms: sentAt.size, alarms: latencies.length },
    ...{ p50Ms: percentile(0.5), p99Ms: percentile(0.99), maxMs: percentile(1) },
  };
}

const folder = mkdtempSync(join(tmpdir(), 'cupel-bench-'));
const inherited = Object.entries(process.env).filter(([name]) => !/^CUPEL_(?!CACHE|\w+_BIN)/.test(name));
const env = { ...Object.fromEntries(inherited), CUPEL_HOME: join(folder, 'home'), CUPEL_BUNDLED: 'climate' };
const cupel = (...args: string[]): Promise<unknown> =>
  promisify(execFile)(process.execPath, [join(PACKAGE_ROOT, 'dist/cli/main.js'), ...args], { cwd: folder, env });

try {
  await cupel('up', '--ports', 'auto');
  const nats = await connectNats(endpointOf(readSettings(env), 'nats'), 'command');
  console.log(JSON.stringify(await measure(nats).finally(() => nats.close()), null, 2));
} finally {
  await cupel('down');
  rmSync(folder, { recursive: true, force: true });
}
