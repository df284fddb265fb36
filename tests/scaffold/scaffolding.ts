import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { infer } from '../../scaffold/infer.js';
import type { Stated } from '../../scaffold/inferred.js';
import { pipelineFiles, writeFolder } from '../../scaffold/write.js';
import { askingOf } from '../dashboards/asking.js';
import { useEngine } from '../support/engine.js';

type Data = string | Buffer | { path: string };

/** `cupel init` and `cupel load` without their processes. */
export function useScaffold() {
  const engine = useEngine();
  const folder = mkdtempSync(join(tmpdir(), 'cupel-scaffold-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  let made = 0;

  function fileOf(data: Data) {
    const path = typeof data === 'object' && 'path' in data ? data.path : join(folder, `sample-${++made}.csv`);
    if (typeof data === 'string' || !('path' in data)) writeFileSync(path, data);
    return { path, label: path, size: statSync(path).size };
  }

  const inferFrom = (data: Data, stated: Stated = {}) => infer(engine.warehouse, fileOf(data), stated);

  async function toGold(data: Data, stated: Stated = {}) {
    const file = fileOf(data);
    const inferred = await inferFrom(file, stated);
    const written = join(folder, `pipeline-${++made}`);
    writeFolder(written, pipelineFiles(inferred));
    const pipeline = await engine.pipeline((await import(join(written, 'index.ts'))).default);
    const counts = await pipeline.load('readings', file);
    expect(await pipeline.rejects('readings')).toEqual([]);
    const dashboard = await askingOf(pipeline);
    expect((await dashboard.get('overview/panels/summary', { span: 'all' })).rows).toMatchObject([
      { readings: (await pipeline.silver('readings', '1')).length },
    ]);
    return { inferred, pipeline, counts };
  }
  return { inferFrom, toGold };
}

export interface Reading {
  /** Seconds since 1970. */
  at: number;
  value: number | null;
}

/** One device's statistics for each period, by walking through time in ticks: no intervals, unlike the SQL. */
export function byTicks(readings: Reading[], hold: number, tick: number, periodOf: (at: number) => string) {
  const byTime = new Map(readings.map((reading) => [reading.at, reading]));
  const times = [...byTime.keys()].sort((a, b) => a - b);
  const periods = new Map<string, { ticks: number; held: number[]; taken: number[]; isUsed: boolean }>();
  let last: Reading | undefined;
  for (let at = times[0]! - 2 * 86_400; at < times.at(-1)! + 3 * 86_400; at += tick) {
    const name = periodOf(at);
    if (!periods.has(name)) periods.set(name, { ticks: 0, held: [], taken: [], isUsed: false });
    const period = periods.get(name)!;
    period.ticks++;
    last = byTime.get(at) ?? last;
    if (!last || at - last.at >= hold) continue;
    period.isUsed = true;
    if (last.value !== null) period.held.push(last.value);
    if (last.value !== null && last.at === at) period.taken.push(last.value);
  }
  const mean = (values: number[]) =>
    values.length > 0 ? expect.closeTo(values.reduce((sum, value) => sum + value) / values.length, 6) : null;
  return [...periods]
    .filter(([, { isUsed }]) => isUsed)
    .map(([period, { ticks, held, taken }]) => ({
      period,
      count: taken.length,
      min: taken.length > 0 ? Math.min(...taken) : null,
      max: taken.length > 0 ? Math.max(...taken) : null,
      mean: mean(taken),
      time_weighted_mean: mean(held),
      coverage: expect.closeTo(held.length / ticks, 9),
    }));
}

export const hourOf = (at: number) => new Date(at * 1000).toISOString().slice(0, 13);

export function dayIn(timeZone: string) {
  const format = new Intl.DateTimeFormat('sv', { timeZone });
  return (at: number) => format.format(at * 1000);
}

/** A measure's columns in gold rows, as `byTicks` gives them. */
export function statisticsOf(rows: any[], measure: string) {
  const statistics = ['count', 'min', 'max', 'mean', 'time_weighted_mean', 'coverage'];
  return rows.map((row) => ({
    period: row.date ?? row.hour.slice(0, 13),
    ...Object.fromEntries(statistics.map((statistic) => [statistic, row[`${measure}_${statistic}`]])),
  }));
}
