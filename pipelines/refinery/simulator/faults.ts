/** A planted fault drifts to a warning limit, passes it, is repaired, and comes back 45 days after it began. */
import type { Random } from 'cupel';
import { DAY } from './catalogue.js';

export interface Fault {
  /** The start of one of its episodes. */
  phase: number;
  /** How long the drift takes to reach the warning limit. */
  ramp: number;
  direction: 1 | -1;
}

export interface Episode {
  start: number;
  repaired: number;
}

const FAULTY_SHARE = 0.2;
const PERIOD = 45 * DAY;
/** How far it gets, in distances to the warning limit. The critical limit is at 1.4. */
const PEAK = 1.5;

export function plantFault(random: Random): Fault | undefined {
  if (!random.chance(FAULTY_SHARE)) return undefined;
  const direction = random.chance(0.75) ? 1 : -1;
  return { phase: random.between(0, PERIOD), ramp: random.between(3, 14) * DAY, direction };
}

/** The last episode that began at or before a time. */
export function episodeAt({ phase, ramp }: Fault, time: number): Episode {
  const start = phase + Math.floor((time - phase) / PERIOD) * PERIOD;
  return { start, repaired: start + ramp * Math.sqrt(PEAK) };
}

/** How far a fault has moved its sensor, in distances to the warning limit. It starts slowly and gathers pace. */
export function driftAt(fault: Fault, time: number): number {
  const { start, repaired } = episodeAt(fault, time);
  return time < repaired ? fault.direction * ((time - start) / fault.ramp) ** 2 : 0;
}
