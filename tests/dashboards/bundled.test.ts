/** Each bundled pipeline's simulated history is loaded once. Expected values are worked out from the simulator's files. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { dashboardMistakes } from '../../dashboards/mistakes.js';
import beaches from '../../pipelines/beaches/index.js';
import climate from '../../pipelines/climate/index.js';
import emissions from '../../pipelines/emissions/index.js';
import factory from '../../pipelines/factory/index.js';
import refinery from '../../pipelines/refinery/index.js';
import type { PipelineDefinition } from '../../schemas/index.js';
import { writeHistory } from '../../simulation/simulate.js';
import { publicName } from '../../warehouse/tables.js';
import { TestPipeline, useEngine } from '../support/engine.js';
import { type Asking, askingOf } from './asking.js';

const engine = useEngine();
const folder = mkdtempSync(join(tmpdir(), 'cupel-dashboards-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const END = Date.parse('2017-08-10T00:00:00Z');
const sum = (rows: any[], column: string) => rows.reduce((total, row) => total + (row[column] ?? 0), 0);
const near = (value: number) => expect.closeTo(value, 6);

function simulated(name: string, definition: PipelineDefinition, days: number, scale = 1) {
  const loaded = {
    p: undefined as unknown as TestPipeline,
    ask: undefined as unknown as Asking,
    records: (source: string) =>
      readFileSync(join(folder, name, `${source}.jsonl`), 'utf8')
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
    rows: async (panel: string, query = {}): Promise<any[]> =>
      (await loaded.ask.get(panel.replace('/', '/panels/'), { span: 'all', ...query })).rows,
  };
  beforeAll(async () => {
    const p = (loaded.p = await new TestPipeline(engine.warehouse, name, folder).define(definition));
    const written = writeHistory(p.context.pipeline, join(folder, name), { seed: 1, scale, dirt: 0, to: END, days });
    for (const { source, file } of written) await p.land(source.split('.')[1]!, { path: file });
    await p.refresh();
    loaded.ask = await askingOf(p);
  });

  test('every metric runs, and is the same from each of its tables', async () => {
    const { metrics } = loaded.p.context.pipeline;
    const [all] = await loaded.ask.rows({ metrics: metrics.map((metric) => metric.name) });
    expect(Object.keys(all)).toHaveLength(metrics.length);
    // A month's coverage is of the whole month, and a sensor's of the days on which it reported.
    for (const metric of metrics.filter((each) => each.name !== 'coverage' && each.latest.length === 0)) {
      for (const { table, sql } of metric.formulas.slice(1)) {
        const [{ _value }] = await loaded.p.sql(
          `SELECT ${sql} AS _value FROM ${publicName(table)} WHERE ${metric.where ?? 1}`,
        );
        expect(Math.abs(_value - all[metric.name]), `${metric.name} from ${table.name}`).toBeLessThanOrEqual(
          1e-9 * Math.abs(_value),
        );
      }
    }
  });

  test('every panel opens on data, and runs under all filters of its page', async () => {
    const { warehouse, pipeline, shapes } = loaded.p.context;
    expect(await dashboardMistakes(warehouse, pipeline, shapes)).toEqual([]);
    for (const page of pipeline.dashboard) {
      const filters: string[][] = [];
      for (const filter of page.filters) {
        const { values } = await loaded.ask.get(`${page.name}/filters/${filter}`);
        expect(values, filter).not.toEqual([]);
        filters.push([`only.${filter}`, values[0]]);
      }
      for (const panel of page.panels.filter(({ type }) => type !== 'alarms')) {
        const path = `${page.name}/panels/${panel.name}`;
        expect((await loaded.ask.get(path)).rows, path).not.toEqual([]);
        const csv = await loaded.ask.request(`${path}/csv`, filters);
        expect(await csv.text(), path).toMatch(/^"\w+"[,\n]/);
      }
    }
  });
  return loaded;
}

describe('climate', () => {
  const { records, rows } = simulated('climate', climate, 0.25);

  test('a thinned line keeps every anomaly marked', async () => {
    const hottest = new Map<string, number>();
    for (const { deviceId, timestamp, temperature } of records('readings').filter((each) => each.temperature > 40)) {
      const key = `${deviceId} ${Math.floor(Date.parse(timestamp) / 300_000)}`;
      hottest.set(key, Math.max(hottest.get(key) ?? 0, temperature));
    }
    const marked = (await rows('rooms/temperature', { span: '24h' })).filter((row) => row.anomaly_temperature !== null);
    expect(hottest.size).toBeGreaterThan(3);
    expect(
      new Map(marked.map((row) => [`${row.device} ${Date.parse(row.time) / 300_000}`, row.anomaly_temperature])),
    ).toEqual(hottest);
  });
});

describe('beaches', () => {
  const loaded = simulated('beaches', beaches, 15);

  test('the heatmap has means over readings, by month in Chicago', async () => {
    const expected = await loaded.p.sql(`
      SELECT beach_name AS beach, if(measured_at < '2017-08-01 05:00:00', 7, 8) AS month_of_year,
        sum(water_temperature_celsius) / count(water_temperature_celsius) AS mean
      FROM silver.beaches_measurements GROUP BY ALL ORDER BY month_of_year, beach`);
    expect(expected).toHaveLength(12);
    expect(await loaded.rows('trends/temperature_by_month')).toEqual(
      expected.map(({ mean, ...cell }) => ({ ...cell, water_temperature: near(mean) })),
    );
  });
});

describe('emissions', () => {
  const { records, rows } = simulated('emissions', emissions, 3);

  test('leaks are counted by facility and day, and a mass comes with its coverage', async () => {
    const readings = records('readings');
    const leaks = await rows('history/leaks');
    expect(sum(leaks, 'leaks')).toBeGreaterThan(0);
    for (const { time, facility_id, leaks: count } of leaks) {
      const own = readings.filter((each) => each.facility_id === facility_id && each.timestamp.startsWith(time));
      expect(count).toBe(own.filter((each) => each.methane_leak_detected).length);
    }
    for (const query of [{}, { 'only.gas': 'CH4' }]) {
      expect((await rows('history/emissions', query))[0]).toMatchObject({
        emissions: expect.any(Number),
        coverage: expect.any(Number),
      });
    }
  });
});

describe('factory', () => {
  const loaded = simulated('factory', factory, 12);

  test("a machine's yield is of all its units, the worst first", async () => {
    const totals = await loaded.p.sql(`
      SELECT machine, sum(units_produced) AS made, sum(defective_units) AS bad FROM silver.factory_production GROUP BY ALL`);
    const expected = totals.map(({ machine, made, bad }) => ({ machine, share: (made - bad) / made }));
    expect(await loaded.rows('production/yield_by_machine')).toEqual(
      expected
        .sort((a, b) => a.share - b.share)
        .map(({ machine, share }) => ({ machine, production_yield: near(share) })),
    );
  });
});

describe('refinery', () => {
  const { records, rows } = simulated('refinery', refinery, 14, 0.4);

  test("energy per barrel and the downtime Pareto are those of a refinery's production records", async () => {
    const [{ refinery_id, refinery_name }] = records('refineries');
    const own = records('production').filter((each) => each.refinery_id === refinery_id);
    const only = { 'only.refinery': refinery_name };
    expect(await rows('production/summary', only)).toMatchObject([
      {
        energy_per_barrel: near(sum(own, 'energy_consumed_mmbtu') / sum(own, 'output_volume_barrels')),
        downtime: sum(own, 'downtime_minutes'),
      },
    ]);
    const downtimes = [...new Set(own.map((each) => each.unit_id))]
      .map((unit_id) => ({
        unit_id,
        downtime: sum(
          own.filter((each) => each.unit_id === unit_id),
          'downtime_minutes',
        ),
      }))
      .sort((a, b) => b.downtime - a.downtime);
    expect(await rows('production/downtime_by_unit', only)).toMatchObject(downtimes);
  });
});
