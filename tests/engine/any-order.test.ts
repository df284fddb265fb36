import fc from 'fast-check';
import { expect, test } from 'vitest';
import { useEngine } from '../support/engine.js';
import { yard } from './yard.js';

const engine = useEngine();
const START = Date.parse('2024-12-30T00:00Z');
const iso = (time: number) => new Date(time).toISOString().replace('.000Z', '.000000Z');

const world = fc.record({
  readings: fc.uniqueArray(
    fc.record({
      sensor: fc.constantFrom('a', 'b', 'c'),
      step: fc.nat(300),
      value: fc.option(fc.integer({ min: 0, max: 20 })),
    }),
    { minLength: 40, maxLength: 80, selector: ({ sensor, step }) => `${sensor} ${step}` },
  ),
  sensors: fc.uniqueArray(
    fc.record({ sensor: fc.constantFrom('a', 'b'), step: fc.nat(300), high: fc.constantFrom(5, 10, 15) }),
    {
      ...{ minLength: 3, maxLength: 6 },
      selector: ({ sensor, step }) => `${sensor} ${step}`,
    },
  ),
  orders: fc.uniqueArray(
    fc.record({
      id: fc.constantFrom('x', 'y', 'z'),
      revision: fc.nat(9),
      month: fc.integer({ min: 1, max: 4 }),
      amount: fc.nat(99),
    }),
    {
      ...{ minLength: 5, maxLength: 10 },
      selector: ({ id, revision }) => `${id} ${revision}`,
    },
  ),
  chance: fc.infiniteStream(fc.noBias(fc.nat(9999))),
});
type World = typeof world extends fc.Arbitrary<infer T> ? T : never;
const timeOf = ({ step }: { step: number }) => START + step * 1_200_000;

function recordsOf({ readings, sensors, orders }: World): Record<string, object[]> {
  return {
    sensors: sensors.map((row) => ({
      sensor: row.sensor,
      name: `${row.sensor}${row.high}`,
      high: row.high,
      valid_from: iso(timeOf(row)),
    })),
    readings: readings.map((row) => ({ sensor: row.sensor, at: iso(timeOf(row)), value: row.value })),
    orders: orders.map(({ month, ...row }) => ({ ...row, due: `2025-0${month}-15` })),
  };
}

function groups<T>(rows: T[], key: (row: T) => string): T[][] {
  return [...new Set(rows.map(key))].sort().map((each) => rows.filter((row) => key(row) === each));
}

/** The gold tables, worked out without a database. */
function expectedOf({ readings, sensors, orders }: World) {
  const versions = (sensor: string) => sensors.filter((row) => row.sensor === sensor).sort((a, b) => a.step - b.step);
  const limit = (row: World['readings'][0]) =>
    (versions(row.sensor).findLast(({ step }) => step <= row.step) ?? versions(row.sensor)[0])?.high;
  const hour = (row: { step: number }) => iso(timeOf(row) - (timeOf(row) % 3.6e6));
  const day = (row: { step: number }) => Math.floor(timeOf(row) / 864e5);
  const latest = groups(orders, ({ id }) => id).map((rows) => rows.sort((a, b) => b.revision - a.revision)[0]!);
  return {
    hourly: groups(readings, (row) => row.sensor + hour(row)).map((rows) => ({
      ...{ sensor: rows[0]!.sensor, hour: hour(rows[0]!), n: rows.length },
      total: rows.some(({ value }) => value !== null) ? rows.reduce((sum, { value }) => sum + (value ?? 0), 0) : null,
      high: rows.filter((row) => row.value !== null && row.value > (limit(row) ?? Infinity)).length,
    })),
    daily: groups(readings, (row) => row.sensor + day(row)).map(([first, ...rest]) => {
      const { sensor } = first!;
      const current = versions(sensor).at(-1);
      return {
        ...{
          sensor,
          day: hour(first!).slice(0, 10),
          name: current ? `${sensor}${current.high}` : null,
          n: rest.length + 1,
        },
        n_two_days: readings.filter((row) => row.sensor === sensor && [0, 1].includes(day(first!) - day(row))).length,
      };
    }),
    due: groups(latest, ({ month }) => String(month)).map((rows) => ({
      month: `2025-0${rows[0]!.month}-01`,
      amount: rows.reduce((sum, { amount }) => sum + amount, 0),
    })),
  };
}

test('any batching, order, repeats and lateness give the gold of one clean load', async () => {
  const property = fc.asyncProperty(world, async (made) => {
    const roll = (sides: number) => made.chance.next().value % sides;
    const [clean, messy] = [await engine.pipeline(yard), await engine.pipeline(yard)];
    const pieces: { source: string; rows: object[]; turn: number }[] = [];
    for (const [source, records] of Object.entries(recordsOf(made))) {
      await clean.land(source, records);
      const own = [0, 1, 2].map(() => ({ source, rows: [] as object[], turn: roll(1000) }));
      for (const record of records) {
        for (let copies = 1 + Number(roll(4) === 0); copies > 0; copies--) {
          const { rows } = own[roll(3)]!;
          rows.splice(roll(rows.length + 1), 0, record);
        }
      }
      pieces.push(...own.filter(({ rows }) => rows.length > 0));
    }
    for (const { source, rows } of pieces.sort((a, b) => a.turn - b.turn)) {
      await messy.land(source, rows);
      await [() => undefined, () => messy.merge(), () => messy.refresh(), () => messy.refresh()][roll(4)]!();
    }

    for (const p of [clean, messy]) {
      await p.refresh();
      expect({ hourly: await p.gold('hourly'), daily: await p.gold('daily'), due: await p.gold('due') }).toEqual(
        expectedOf(made),
      );
    }
    expect(await messy.differences()).toEqual([]);
  });
  await fc.assert(property, { seed: 20_261_220, numRuns: 2, endOnFailure: true });
});
