import { type SimulatedRecord, isoTime } from 'cupel';
import { CRUDES, DAY, PRODUCTS, SITES, isoDate, nth, rounded } from './catalogue.js';
import { type Fleet, type Refinery, type Sensor, type Unit, lastMaintenance } from './fleet.js';

function* catalogueRows(): Generator<SimulatedRecord> {
  for (const [index, crude] of CRUDES.entries()) {
    yield [
      'crude_types',
      {
        crude_type_id: crude.id,
        crude_name: crude.name,
        crude_abbreviation: crude.name.slice(0, 3).toUpperCase(),
        origin_country: crude.country,
        origin_region: crude.region,
        api_gravity_typical: crude.api,
        sulfur_content_typical: crude.sulfur,
        classification: nth(['Light', 'Medium', 'Heavy'], index),
        sweetness: crude.sulfur < 0.5 ? 'Sweet' : 'Sour',
        benchmark_price_differential: crude.differential,
      },
    ];
  }
  for (const product of PRODUCTS) {
    yield [
      'products',
      {
        product_id: product.id,
        product_name: product.name,
        product_category: product.name,
        sulfur_max_ppm: product.sulfurPpm,
        typical_yield_pct: product.yield,
        unit_of_measure: 'barrel',
      },
    ];
  }
}

/** One version for each maintenance that bears on the history. */
function* unitRows(unit: Unit, from: number, to: number): Generator<SimulatedRecord> {
  for (let time = lastMaintenance(unit, from); time < to; time += unit.cycleDays * DAY) {
    yield [
      'units',
      {
        unit_id: unit.id,
        refinery_id: unit.refineryId,
        unit_name: unit.name,
        unit_type: unit.type,
        capacity_bpd: unit.capacity,
        design_efficiency: unit.efficiency,
        last_maintenance_date: isoDate(time),
        maintenance_interval_days: unit.intervalDays,
        is_active: true,
        valid_from: isoTime(time),
      },
    ];
  }
}

function* refineryRows({ id, index, capacity, crudeTanks, productTanks }: Refinery): Generator<SimulatedRecord> {
  const site = nth(SITES, index);
  const round = Math.floor(index / SITES.length);
  const spread = 0.08 * Math.sqrt(round);
  yield [
    'refineries',
    {
      refinery_id: id,
      refinery_name: `${site.city} Works${round > 0 ? ` ${round + 1}` : ''}`,
      location_city: site.city,
      location_state: site.state,
      location_country: 'United States',
      latitude: rounded(site.latitude + spread * Math.sin(round)),
      longitude: rounded(site.longitude + spread * Math.cos(round)),
      capacity_bpd: capacity,
      complexity_index: 8 + (index % 6),
      commissioned_date: `${1960 + ((index * 7) % 45)}-03-15`,
      is_active: true,
    },
  ];
  yield [
    'blend_limits',
    {
      refinery_id: id,
      max_sulfur_pct: nth([1.5, 1.2, 2, 0.8], index),
      min_api_gravity: nth([28, 30, 26], index),
      max_api_gravity: 40,
    },
  ];
  for (const tank of [...crudeTanks, ...productTanks]) {
    const isCrude = 'country' in tank.holds;
    yield [
      'tanks',
      {
        tank_id: tank.id,
        refinery_id: id,
        tank_name: `${tank.holds.name} ${index + 1}`,
        tank_type: isCrude ? 'Floating Roof' : 'Fixed Roof',
        product_type: isCrude ? 'Crude Oil' : tank.holds.name,
        capacity_barrels: tank.capacity,
        min_operating_level: 0.1,
        max_operating_level: 0.95,
        has_mixer: isCrude,
        is_active: true,
      },
    ];
  }
}

function sensorRow({ id, unit, kind }: Sensor): SimulatedRecord {
  const at = (rooms: number): number => rounded(kind.usual + rooms * kind.room);
  return [
    'sensors',
    {
      sensor_id: id,
      unit_id: unit.id,
      refinery_id: unit.refineryId,
      sensor_name: `${unit.name} ${kind.type} ${id.slice(5)}`,
      sensor_type: kind.type,
      measurement_unit: kind.unit,
      min_value: at(-2.5),
      max_value: at(2.5),
      warning_low: at(-1),
      warning_high: at(1),
      critical_low: at(-1.4),
      critical_high: at(1.4),
      reading_interval_seconds: 3600,
      is_active: true,
    },
  ];
}

export function* dimensionRows(fleet: Fleet, from: number, to: number): Generator<SimulatedRecord> {
  yield* catalogueRows();
  for (const refinery of fleet.refineries) {
    yield* refineryRows(refinery);
    for (const unit of refinery.units) yield* unitRows(unit, from, to);
  }
  for (const sensor of fleet.sensors) yield sensorRow(sensor);
}
