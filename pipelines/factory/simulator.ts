import { type Random, type SimulatedRecord, type Simulator, isoTime } from 'cupel';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const READING_EVERY = 30 * MINUTE;
const LOG_EVERY = 4 * HOUR;

/** Made-up machines and staff, so that simulated records stay apart from real ones. */
const KINDS = ['Mill', 'Lathe', 'Press', 'Drill', 'Grinder', 'Welder', 'Cutter', 'Molder', 'Polisher', 'Bender'];
const PRODUCTS = ['Shaft', 'Gear', 'Bracket', 'Housing'];
const STAFF = { Production: 9, Maintenance: 3 };

const REPAIRS = [
  { type: 'Scheduled', minutes: 60, cost: 250, notes: 'Lubricated and calibrated' },
  { type: 'Scheduled', minutes: 90, cost: 350, notes: 'Replaced belts and filters' },
  { type: 'Unscheduled', minutes: 120, cost: 600, notes: 'Replaced a worn bearing' },
  { type: 'Emergency', minutes: 210, cost: 1400, notes: 'Repaired the drive after a failure' },
] as const;

const machineCount = (scale: number): number => Math.ceil(KINDS.length * scale);
const nameOf = (machine: number): string => `${KINDS[machine % KINDS.length]}-A${machine + 1}`;
const operatorId = (type: string, number: number): string => `${type[0]}${String(number + 1).padStart(2, '0')}`;

interface State {
  /** Each cycle begins with a repair. */
  cycle: number;
  began: number;
  repair: (typeof REPAIRS)[number];
  stopped: boolean;
  /** From 0 after a repair to about 1. */
  wear: number;
}

/** A machine wears for 7 to 12 days between repairs, and fastest where the cycle ends in a failure. */
function stateOf(machine: number, time: number): State {
  const [length, offset] = [(7 + (machine % 6)) * DAY, machine * 31 * HOUR];
  const cycle = Math.floor((time + offset) / length);
  const began = cycle * length - offset;
  const repairAt = (number: number): State['repair'] =>
    REPAIRS[Math.abs(number * 3 + machine) % REPAIRS.length] as State['repair'];
  const repair = repairAt(cycle);
  const wear = ((time - began) / length) ** 2 * (0.5 + repairAt(cycle + 1).minutes / 400);
  return { cycle, began, repair, wear, stopped: time - began < repair.minutes * MINUTE };
}

function reading(random: Random, machine: number, time: number): SimulatedRecord {
  const { wear, stopped } = stateOf(machine, time);
  const running = !stopped && !random.chance(0.01 + 0.06 * wear);
  const measure = (mean: number, deviation: number): number => +Math.abs(random.normal(mean, deviation)).toFixed(2);
  return [
    'sensors',
    {
      sensor_id: `S${machine + 1}`,
      machine: nameOf(machine),
      time_stamp: isoTime(time),
      temp_C: measure(running ? 50 + (machine % 5) * 3 + 14 * wear : 30, 2),
      vibration_lvl: running ? measure(0.8 + 2.2 * wear, 0.15) : 0,
      power_kW: running ? measure(18 + (machine % 7) * 2 + 3 * wear, 1.5) : measure(0.5, 0.1),
      def_ct: running ? Math.floor(random.between(0, 1.2 + 3 * wear)) : 0,
      status_flag: running ? 'Running' : 'Stopped',
      noise_val: measure(running ? 0.4 + 0.4 * wear : 0.05, 0.05),
      extra_param: random.integer(100, 199),
    },
  ];
}

/** The production log and the repair that fall due in (since, time], if any do. */
function* paperwork(random: Random, machine: number, since: number, time: number): Iterable<SimulatedRecord> {
  const { cycle, began, repair, wear, stopped } = stateOf(machine, time);
  const log = Math.floor(time / LOG_EVERY);
  if (log * LOG_EVERY > since) {
    const units = Math.round(random.normal(130 - 25 * wear, 10) * (stopped ? 0.5 : 1));
    yield [
      'production',
      {
        log_id: `L${machine + 1}-${log}`,
        MachineName: nameOf(machine),
        time_stamp: isoTime(log * LOG_EVERY),
        product_type: PRODUCTS[machine % PRODUCTS.length],
        units_produced: units,
        defective_units: Math.round(units * Math.abs(random.normal(0.02 + 0.14 * wear, 0.012))),
        operator_id: operatorId('Production', (machine + random.pick([0, 0, 1, 2])) % STAFF.Production),
        remarks: wear > 0.6 ? 'Rough finish' : null,
        batch_info: `B${machine + 1}-${cycle}`,
      },
    ];
  }
  if (began > since) {
    yield [
      'maintenance',
      {
        maintenance_id: `R${machine + 1}-${cycle}`,
        machine: nameOf(machine),
        maintenance_date: isoTime(began),
        maintenance_type: repair.type,
        duration_minutes: repair.minutes,
        cost: +(repair.cost * random.between(0.8, 1.3)).toFixed(2),
        operator: operatorId('Maintenance', random.integer(0, STAFF.Maintenance - 1)),
        notes: repair.notes,
      },
    ];
  }
}

export const simulator: Simulator = {
  days: 60,
  *history({ random, scale, from, to }) {
    for (const [type, count] of Object.entries(STAFF)) {
      for (let number = 0; number < count; number++) {
        const id = operatorId(type, number);
        yield ['operators', { operator_id: id, operator_name: `Operator ${id}`, operator_type: type }];
      }
    }
    for (let time = Math.ceil(from / READING_EVERY) * READING_EVERY; time < to; time += READING_EVERY) {
      for (let machine = 0; machine < machineCount(scale); machine++) {
        yield reading(random, machine, time);
        yield* paperwork(random, machine, time - READING_EVERY, time);
      }
    }
  },
  live({ random, scale }) {
    const lastSeen: number[] = [];
    const due: SimulatedRecord[] = [];
    let turn = 0;
    return (time) => {
      const record = due.shift();
      if (record) return record;
      const machine = turn++ % machineCount(scale);
      due.push(...paperwork(random, machine, lastSeen[machine] ?? time, time));
      lastSeen[machine] = time;
      return reading(random, machine, time);
    };
  },
};
