import { type Random, type Row, type SimulatedRecord, isoTime } from 'cupel';
import { type Crude, DAY, isoDate, rounded } from './catalogue.js';
import type { Tank } from './fleet.js';

export interface Shipment {
  tankId: string;
  arrives: number;
  barrels: number;
  /** The rows that are sent for it as it goes, each with its time. */
  updates: [time: number, row: Row][];
}

const DAYS_BETWEEN = 5;

function shipment(random: Random, refineryId: string, tank: Tank<Crude>, expected: number): Shipment {
  const crude = tank.holds;
  const leaves = expected - crude.transit * DAY;
  const booked = leaves - 3 * DAY;
  const delay = random.chance(0.25) ? random.integer(1, 4) : random.pick([-1, 0, 0, 0]);
  const arrives = expected + (delay + 0.5) * DAY;
  const barrels = Math.round((tank.flow * DAYS_BETWEEN * random.between(0.92, 1.05)) / 1000) * 1000;
  const price = rounded(random.normal(75 + crude.differential, 1.5));
  const booking = {
    shipment_id: `SHIP-${tank.id.slice(5)}-${isoDate(expected).replaceAll('-', '')}`,
    refinery_id: refineryId,
    crude_type_id: crude.id,
    supplier_id: `SUP-${crude.id.slice(6)}`,
    vessel_name: `Tanker ${random.integer(1, 99)}`,
    transport_mode: 'Tanker',
    origin_port: crude.port,
    shipment_date: isoDate(leaves),
    expected_arrival_date: isoDate(expected),
    volume_barrels: barrels,
    price_per_barrel: price,
    total_cost: rounded(price * barrels),
    destination_tank_id: tank.id,
    created_at: isoTime(booked),
  };
  const delivery = {
    arrival_date: isoDate(arrives),
    api_gravity_actual: rounded(random.normal(crude.api, 0.6)),
    sulfur_content_actual: rounded(crude.sulfur * random.normal(1, 0.05)),
    water_content_pct: rounded(random.between(0.05, 0.5)),
  };
  const updates: Shipment['updates'] = [
    [booked, { ...booking, status: 'SCHEDULED' }],
    [leaves, { ...booking, status: 'IN_TRANSIT' }],
    [arrives, { ...booking, ...delivery, status: 'DELIVERED' }],
  ];
  if (delay > 0) updates.splice(2, 0, [(leaves + expected) / 2, { ...booking, status: 'DELAYED' }]);
  return { tankId: tank.id, arrives, barrels, updates };
}

/** The shipments that keep a tank supplied from `from`, up to those that are booked by `to`. */
export function shipmentsFor(
  random: Random,
  refineryId: string,
  tank: Tank<Crude>,
  from: number,
  to: number,
): Shipment[] {
  const shipments: Shipment[] = [];
  const first = (Math.ceil(from / DAY) + random.integer(1, 3)) * DAY;
  for (let expected = first; expected < to + (tank.holds.transit + 3) * DAY; expected += DAYS_BETWEEN * DAY) {
    shipments.push(shipment(random, refineryId, tank, expected));
  }
  return shipments;
}

export function shipmentRows({ updates }: Shipment, to: number): SimulatedRecord[] {
  return updates
    .filter(([time]) => time < to)
    .map(([time, row]) => ['shipments', { ...row, updated_at: isoTime(time) }]);
}
