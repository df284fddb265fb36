/** Each pipeline's simulated history is loaded once, for its page's queries and for what the simulator promises. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import beaches from '../../pipelines/beaches/index.js';
import climate from '../../pipelines/climate/index.js';
import emissions from '../../pipelines/emissions/index.js';
import factory from '../../pipelines/factory/index.js';
import type { PipelineDefinition } from '../../schemas/index.js';
import { seededRandom } from '../../simulation/random.js';
import { writeHistory } from '../../simulation/simulate.js';
import { TestPipeline, useEngine } from '../support/engine.js';

const engine = useEngine();
const folder = mkdtempSync(join(tmpdir(), 'cupel-docs-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const END = Date.parse('2025-03-10T00:00:00Z');
const one = async (query: string) => (await engine.warehouse.rows<any>(query))[0];

/** Loads dirty history and a minute of live records, and tests the pipeline's page on them. */
function simulated(name: string, definition: PipelineDefinition, days?: number) {
  const loaded = { p: undefined as unknown as TestPipeline, records: 0 };
  beforeAll(async () => {
    const p = (loaded.p = await new TestPipeline(engine.warehouse, name, folder).define(definition));
    const options = { seed: 1, scale: 1, dirt: 0.02, to: END, days };
    for (const { source, file, records } of writeHistory(p.context.pipeline, join(folder, name), options)) {
      await p.land(source.split('.')[1]!, { path: file });
      loaded.records += records;
    }
    const next = definition.simulator!.live({ random: seededRandom(2), scale: 1 });
    const live = Array.from({ length: 240 }, (_, tick) => next(END - 29_900 + tick * 250));
    for (const source of new Set(live.map(([source]) => source))) {
      await p.land(
        source,
        live.filter((record) => record[0] === source).map((record) => record[1]),
      );
    }
    await p.refresh();
  });

  const page = readFileSync(new URL(`../../docs/pipelines/${name}.md`, import.meta.url), 'utf8');
  const queries = [...page.matchAll(/^```sql\n(.*?)^```/gms)].map((match) => match[1]!);
  test('every query on its page gives rows', async () => {
    expect(queries.length).toBeGreaterThan(2);
    for (const query of queries) expect(await loaded.p.sql(query), query).not.toEqual([]);
  });
  return loaded;
}

async function expectSound({ p, records }: ReturnType<typeof simulated>) {
  expect(records).toBeGreaterThan(20_000);
  for (const { name } of p.context.pipeline.sources) expect(await p.rejects(name)).toEqual([]);
  expect(await p.differences()).toEqual([]);
}

describe('climate', () => void simulated('climate', climate, 0.1));
describe('beaches', () => void simulated('beaches', beaches, 5));

describe('emissions', () => {
  const loaded = simulated('emissions', emissions);
  test('its simulator has no rejects, and passes verify', () => expectSound(loaded));

  test('history and live are one world, well covered of late, in which wind raises emissions', async () => {
    expect(await one('SELECT count() AS sensors FROM gold.emissions_sensor_health')).toEqual({ sensors: 21 });
    const { coverage } = await one(`SELECT min(coverage) AS coverage FROM gold.emissions_facility_daily
      WHERE date BETWEEN '2025-03-05' AND '2025-03-09'`);
    expect(coverage).toBeGreaterThan(0.95);
    expect((await one('SELECT min(wind_speed_r) AS r FROM gold.emissions_correlations')).r).toBeGreaterThan(0.3);
    expect(await one('SELECT uniqExact(alert_type) AS rules FROM gold.emissions_alerts')).toEqual({ rules: 7 });
  });

  test('methane drifts up before it trips', async () => {
    const { before, usual } = await one(`
      SELECT minIf(previous, methane_leak_detected AND previous > 0) AS before, median(gas_concentration_ppm) AS usual
      FROM (
        SELECT *, lagInFrame(gas_concentration_ppm, 12) OVER (PARTITION BY facility_id ORDER BY timestamp) AS previous
        FROM silver.emissions_readings WHERE gas_type = 'CH4'
      )`);
    expect(before).toBeGreaterThan(2 * usual);
  });
});

describe('factory', () => {
  const loaded = simulated('factory', factory);
  test('its simulator has no rejects, and passes verify', () => expectSound(loaded));

  test('operators join, worn machines vibrate more and make more defects, and repairs help', async () => {
    const { machines, r } = await one(
      'SELECT count() AS machines, min(vibration_defect_r) AS r FROM gold.factory_correlations',
    );
    expect(machines).toBe(10);
    expect(r).toBeGreaterThan(0.7);
    expect(await loaded.p.gold('machine_daily', 'top_operator_name IS NULL')).toEqual([]);
    const { change, unnamed } = await one(`
      SELECT max(defect_rate_after - defect_rate_before) AS change, countIf(operator_name IS NULL) AS unnamed
      FROM gold.factory_maintenance_effect`);
    expect(change).toBeLessThan(0);
    expect(unnamed).toBe(0);
  });
});
