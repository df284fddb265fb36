import { type Random, type SimulatedRecord, isoTime } from 'cupel';
import { DAY, rounded } from './catalogue.js';
import { driftAt } from './faults.js';
import { type Sensor, wearOf } from './fleet.js';

/** A healthy sensor is noisy, wanders a little, and now and then spikes. A worn unit vibrates more. */
export function reading(random: Random, sensor: Sensor, time: number): SimulatedRecord {
  const { id, unit, kind, fault, wanderDays } = sensor;
  const drift = fault ? driftAt(fault, time) : 0;
  const wander = 0.04 * Math.sin((2 * Math.PI * time) / (wanderDays * DAY));
  const wear = kind.type === 'Vibration' ? 0.25 * wearOf(unit, time) : 0;
  const spike = drift === 0 && random.chance(0.003) ? random.pick([-1, 1]) * random.between(1, 1.8) : 0;
  return [
    'readings',
    {
      reading_id: `${id.slice(5)}-${Math.round(time).toString(36)}`,
      sensor_id: id,
      unit_id: unit.id,
      refinery_id: unit.refineryId,
      reading_timestamp: isoTime(time),
      reading_value: rounded(kind.usual + kind.room * random.normal(drift + wander + wear + spike, 0.1), 3),
      reading_quality: random.chance(0.97) ? 'GOOD' : random.pick(['UNCERTAIN', 'UNCERTAIN', 'BAD']),
      is_interpolated: random.chance(0.005),
    },
  ];
}
