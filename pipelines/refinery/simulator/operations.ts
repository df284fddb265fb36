/** One refinery, hour by hour: crude arrives in tanks, units run it, products fill tanks and are lifted from them. */
import { type Random, type SimulatedRecord, isoTime } from 'cupel';
import { type Crude, DAY, HOUR, type Product, nth, rounded } from './catalogue.js';
import { type Refinery, type Tank, type Unit, wearOf } from './fleet.js';
import { shipmentRows, shipmentsFor } from './shipments.js';

type Filled<Content> = Tank<Content> & { barrels: number };

interface Hour {
  random: Random;
  refinery: Refinery;
  time: number;
}

/** A worn unit stops more often, yields less, burns more and misses the grade more. Its input is on its first row. */
function* run(
  { random, refinery, time }: Hour,
  unit: Unit,
  feed: Filled<Crude>,
  outlets: Filled<Product>[],
): Generator<SimulatedRecord> {
  const wear = wearOf(unit, time);
  const downtime = random.chance(0.01 + 0.05 * wear ** 2) ? random.integer(10, 60) : 0;
  const wanted = (unit.capacity / 24) * refinery.load * random.normal(1, 0.02) * (1 - downtime / 60);
  const input = Math.floor(Math.min(wanted, feed.barrels));
  feed.barrels -= input;
  const crude = feed.holds;
  for (const [place, outlet] of outlets.entries()) {
    const product = outlet.holds;
    const fromCrude = product.yield + product.perDegree * (crude.api - 30) + product.perSulfur * (crude.sulfur - 1.5);
    const share = rounded(fromCrude * (unit.efficiency / 0.9) * random.normal(1 - 0.06 * wear, 0.02), 4);
    const output = rounded(input * share, 1);
    outlet.barrels += output;
    yield [
      'production',
      {
        output_id: `${unit.id}-${time / HOUR}-${product.id}`,
        unit_id: unit.id,
        refinery_id: refinery.id,
        production_hour: isoTime(time),
        input_volume_barrels: place === 0 ? input : 0,
        input_crude_type_id: crude.id,
        output_product_id: product.id,
        output_volume_barrels: output,
        yield_percentage: share,
        energy_consumed_mmbtu: rounded(output * random.normal(0.5 + 0.08 * wear + 0.02 * crude.sulfur, 0.02)),
        operating_temperature_f: rounded(random.normal(650, 6), 1),
        operating_pressure_psi: rounded(random.normal(180, 3.5), 1),
        downtime_minutes: place === 0 ? downtime : 0,
        quality_grade: random.chance(0.02 + 0.08 * wear) ? 'Off-Spec' : random.chance(0.1) ? 'Premium' : 'On-Spec',
        shift_id: nth(['Night', 'Day', 'Evening'], Math.floor(time / (8 * HOUR))),
      },
    ];
  }
}

function level({ random, refinery, time }: Hour, tank: Filled<Crude | Product>): SimulatedRecord {
  const content =
    'country' in tank.holds
      ? { product_type: 'Crude Oil', crude_type_id: tank.holds.id }
      : { product_type: tank.holds.name, product_id: tank.holds.id };
  return [
    'inventory',
    {
      tank_id: tank.id,
      refinery_id: refinery.id,
      measurement_timestamp: isoTime(time),
      volume_barrels: Math.round(tank.barrels),
      fill_percentage: rounded(tank.barrels / tank.capacity, 4),
      temperature_f: rounded(random.normal(72, 3), 1),
      ...content,
      measurement_method: 'RADAR',
    },
  ];
}

/** A sample fails when its sulfur is well above what is typical of its crude. */
function labTest({ random, refinery, time }: Hour, tank: Tank<Crude>, isPending: boolean): SimulatedRecord {
  const excess = random.normal(1, 0.05);
  const result = excess > 1.09 ? 'FAIL' : excess > 1.07 ? 'MARGINAL' : 'PASS';
  return [
    'quality_tests',
    {
      test_id: `TEST-${refinery.index}-${time / HOUR}`,
      refinery_id: refinery.id,
      sample_source_type: 'Tank',
      sample_source_id: tank.id,
      tank_id: tank.id,
      test_datetime: isoTime(time),
      test_type: 'Crude Assay',
      api_gravity: rounded(random.normal(tank.holds.api, 0.5)),
      sulfur_content_pct: rounded(tank.holds.sulfur * excess, 3),
      water_sediment_pct: rounded(random.between(0.05, 0.5)),
      pour_point_f: Math.round(random.normal(10, 8)),
      reid_vapor_pressure: rounded(random.normal(tank.holds.api / 5, 0.4), 1),
      test_result_status: isPending ? 'PENDING' : result,
    },
  ];
}

export function* operations(random: Random, refinery: Refinery, from: number, to: number): Generator<SimulatedRecord> {
  const filled = <Content>(tank: Tank<Content>): Filled<Content> => ({ ...tank, barrels: tank.fill * tank.capacity });
  const [feeds, outlets] = [refinery.crudeTanks.map(filled), refinery.productTanks.map(filled)];
  const shipments = feeds.flatMap((tank) => shipmentsFor(random, refinery.id, tank, from, to));
  for (const shipment of shipments) yield* shipmentRows(shipment, to);

  for (let time = from; time < to; time += HOUR) {
    const hour = { random, refinery, time };
    const count = time / HOUR;
    for (const tank of feeds) {
      const due = shipments.filter(({ tankId, arrives }) => tankId === tank.id && arrives === time);
      for (const { barrels } of due) tank.barrels = Math.min(tank.capacity, tank.barrels + barrels);
    }
    for (const tank of [...feeds, ...outlets]) yield level(hour, tank);
    if (count % 4 === 0) yield labTest(hour, nth(feeds, count / 4), to - time < DAY / 4);
    for (const [place, unit] of refinery.units.entries()) {
      yield* run(hour, unit, nth(feeds, Math.floor(count / 8) + place), outlets);
    }
    // Products are lifted twice a day, down to about the level at which the tank is kept.
    for (const tank of count % 12 === 0 ? outlets : []) {
      tank.barrels = Math.min(tank.barrels, tank.capacity * (tank.fill + random.between(-0.005, 0.005)));
    }
  }
}
