import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Publisher } from '../ingest/publisher.js';
import { CupelError } from '../schemas/errors.js';
import type { Pipeline } from '../schemas/resolved.js';
import type { SimulatedRecord, Simulator } from '../schemas/simulator.js';
import { Dirt } from './dirt.js';
import { seededRandom } from './random.js';

export interface SimulationOptions {
  seed: number;
  scale: number;
  /** The share of facts that come late, twice or short of a value. */
  dirt: number;
}

export interface WrittenFile {
  source: string;
  file: string;
  records: number;
}

function simulatorOf({ name, simulator }: Pipeline): Simulator {
  if (!simulator) throw new CupelError('usage', `${name} has no simulator.`);
  return simulator;
}

/** Dirt has a generator of its own, so that the same seed gives the same world with and without it. */
function dirtOf(pipeline: Pipeline, { seed, dirt }: SimulationOptions): Dirt {
  return new Dirt(pipeline, seededRandom(seed ^ 0x5eed), dirt);
}

/** Writes `SOURCE.jsonl` for each source, dimensions first. History ends at `to`, in milliseconds, or at the last full hour. */
export function writeHistory(
  pipeline: Pipeline,
  folder: string,
  options: SimulationOptions & { to?: number; days?: number },
): WrittenFile[] {
  const simulator = simulatorOf(pipeline);
  const { seed, scale, to = Date.now() - (Date.now() % 3_600_000), days = simulator.days } = options;
  mkdirSync(folder, { recursive: true });
  const outputs = new Map<string, { descriptor: number; text: string; records: number }>();
  const write = ([source, record]: SimulatedRecord): void => {
    const output = outputs.get(source) ?? {
      descriptor: openSync(join(folder, `${source}.jsonl`), 'w'),
      text: '',
      records: 0,
    };
    outputs.set(source, output);
    output.text += `${JSON.stringify(record)}\n`;
    output.records++;
    if (output.text.length < 1 << 20) return;
    writeFileSync(output.descriptor, output.text);
    output.text = '';
  };

  const dirt = dirtOf(pipeline, options);
  const history = simulator.history({ random: seededRandom(seed), scale, from: to - days * 86_400_000, to });
  for (const record of history) dirt.pass(record).forEach(write);
  dirt.rest().forEach(write);
  for (const { descriptor, text } of outputs.values()) {
    writeFileSync(descriptor, text);
    closeSync(descriptor);
  }
  return pipeline.sources.flatMap(({ name, id }) => {
    const records = outputs.get(name)?.records;
    return records ? [{ source: id, file: join(folder, `${name}.jsonl`), records }] : [];
  });
}

const TICK_MS = 100;

/** Publishes `rate` records a second, timed as they are sent. */
export async function streamLive(
  pipeline: Pipeline,
  publisher: Publisher,
  options: SimulationOptions & { rate: number; seconds: number; stop?: AbortSignal },
): Promise<void> {
  const { seed, scale, rate, seconds, stop } = options;
  const next = simulatorOf(pipeline).live({ random: seededRandom(seed), scale });
  const dirt = dirtOf(pipeline, options);
  const send = async (records: SimulatedRecord[]): Promise<void> => {
    for (const [source, record] of records) await publisher.add(`${pipeline.name}.${source}`, record);
  };
  const start = Date.now();
  const total = Math.round(rate * seconds);
  for (let made = 0; made < total && !stop?.aborted;) {
    await sleep(TICK_MS - ((Date.now() - start) % TICK_MS));
    const due = Math.min(total, made + rate, Math.ceil(((Date.now() - start) / 1000) * rate));
    for (; made < due; made++) await send(dirt.pass(next(start + (made * 1000) / rate)));
    await publisher.flush();
  }
  await send(dirt.rest());
}
