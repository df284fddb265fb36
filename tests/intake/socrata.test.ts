import { pipeline, source, z } from 'cupel';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { resolvePipeline } from '../../catalog/resolve.js';
import { landNextPage } from '../../ingest/socrata/land-page.js';
import { useEngine } from '../support/engine.js';
import { SodaServer } from './soda-server.js';

const engine = useEngine();
const soda = new SodaServer();
beforeAll(() => soda.start());
afterAll(() => soda.stop());

const [MONDAY, TUESDAY] = ['2024-07-01T10:00:00.123Z', '2024-07-02T10:00:00.000Z'];
const readings = (count: number) =>
  Array.from({ length: count }, (_, n) => ({ sensor: `s${n + 10}`, at: '2024-07-01T08:00:00.000', value: `${n}` }));

function definition(poll?: { socrata: string; pageRows?: number }) {
  const schema = z.object({ sensor: z.string(), at: z.iso.datetime(), value: z.number().nullish() });
  return pipeline({ sources: { readings: source({ schema, key: ['sensor', 'at'], time: 'at', poll }) }, models: {} });
}

async function setUp(rows: Record<string, string>[]) {
  Object.assign(soda, { rows: [], script: [] }).add(MONDAY, rows);
  const made = await engine.pipeline(definition({ socrata: `${soda.url}/resource/abcd-1234.json`, pageRows: 5 }));
  const page = (warehouse = engine.warehouse) =>
    landNextPage(warehouse, made.source('readings'), { appToken: 'T0KEN' });
  const pages = async () => {
    const sizes: number[] = [];
    while (sizes.at(-1) !== 0 && sizes.length < 20) sizes.push(((await page()) as any).records);
    return sizes;
  };
  const received = async () =>
    (await made.sql(`SELECT sum(records) AS n FROM meta.batches FINAL WHERE source = '${made.name}.readings'`))[0].n;
  return { made, page, pages, received };
}

test('ties across pages and rows that change between pages are neither skipped nor repeated', async () => {
  const { made, pages, received } = await setUp(readings(13));
  const update = (index: number, value: string) => Object.assign(soda.rows[index]!, { ':updated_at': TUESDAY, value });
  soda.script = [() => {}, () => [update(1, '101'), update(7, '107')]];
  expect(await pages()).toEqual([5, 5, 4, 0]);
  expect(await pages()).toEqual([0]);

  soda.add(TUESDAY, [{ sensor: 'with no time' }]);
  expect(await pages()).toEqual([1, 0]);
  await made.refresh();
  expect((await made.silver('readings')).map(({ value }) => value)).toEqual([
    0, 101, 2, 3, 4, 5, 6, 107, 8, 9, 10, 11, 12,
  ]);
  expect([await received(), (await made.rejects('readings')).length]).toEqual([15, 1]);
});

test.each(['meta.batches', 'meta.poll_cursors'])('a page whose write to %s fails lands once', async (failing) => {
  const { page, pages, received } = await setUp(readings(7));
  const insert = (table: string, rows: object[]) =>
    table === failing ? Promise.reject(new Error('killed')) : engine.warehouse.insert(table, rows);
  await expect(page(Object.assign(Object.create(engine.warehouse), { insert }))).rejects.toThrow('killed');
  expect([await pages(), await received()]).toEqual([[5, 2, 0], 7]);
});

test('setbacks are told from lasting errors, and neither moves the cursor', async () => {
  const { page, pages } = await setUp(readings(2));
  const answering = (answer: SodaServer['script'][number]) => soda.script.push(answer) && page();
  const inAMinute = new Date(Date.now() + 60_000).toUTCString();
  expect(await answering({ status: 429, headers: { 'Retry-After': '7' } })).toMatchObject({ seconds: 7 });
  expect(await answering({ status: 429, headers: { 'Retry-After': inAMinute } })).toMatchObject({
    seconds: expect.closeTo(58, -1),
  });
  expect(await answering({ status: 503, body: '<html>' })).toEqual({
    problem: expect.stringMatching(/answers 503\.$/),
  });
  expect(await answering({ status: 202 })).toHaveProperty('problem');
  expect(await answering('hang up')).toEqual({ problem: expect.stringContaining('does not answer') });

  await expect(answering({ status: 403, body: '{"message":"Invalid app_token T0KEN"}' })).rejects.toThrow(
    'answers 403: Invalid app_token [token]. Check CUPEL_SOCRATA_APP_TOKEN',
  );
  await expect(answering({ status: 404 })).rejects.toThrow('answers 404');
  await expect(answering({ status: 302, headers: { Location: `${soda.url}/moved` } })).rejects.toThrow('Redirects');
  await expect(answering({ status: 200, body: '<html>' })).rejects.toThrow('JSON array');
  await expect(answering({ status: 200, body: '[{"sensor":"a"}]' })).rejects.toThrow('lack :id');
  const foreign = JSON.stringify([{ ':id': 'row-1000', ':updated_at': TUESDAY, permit: '1' }]);
  await expect(answering({ status: 200, body: foreign })).rejects.toThrow('is not of this source');
  expect(await pages()).toEqual([2, 0]);
  await expect(answering({ status: 200, body: JSON.stringify(soda.rows) })).rejects.toThrow('again');
});

test('a poll is no part of a generation', () => {
  const resolved = (poll?: { socrata: string }) => resolvePipeline('p', definition(poll));
  expect(resolved({ socrata: `${soda.url}/resource/abcd-1234.json` }).hash).toBe(resolved().hash);
  expect(() => resolved({ socrata: soda.url })).toThrow(
    'sources.readings.poll.socrata: expected https://HOST/resource',
  );
});
