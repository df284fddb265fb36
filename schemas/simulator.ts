import { z } from 'zod';
import type { Row } from './model.js';

/** A seeded source of chance. */
export interface Random {
  /** Uniform in [low, high). */
  between(low: number, high: number): number;
  /** A whole number in [low, high]. */
  integer(low: number, high: number): number;
  normal(mean: number, deviation: number): number;
  chance(probability: number): boolean;
  pick<T>(items: readonly T[]): T;
}

export interface Simulation {
  random: Random;
  /** How much larger than its default the simulated world is. */
  scale: number;
}

/** A source's name, and a record as a device or an export would send it. */
export type SimulatedRecord = [source: string, record: Row];

/** Times are milliseconds since 1970. */
export interface Simulator {
  /** How many days of history to make, unless told otherwise. */
  days: number;
  history(simulation: Simulation & { from: number; to: number }): Iterable<SimulatedRecord>;
  /** Returns a function that makes the next live record. No two calls get the same time. */
  live(simulation: Simulation): (time: number) => SimulatedRecord;
}

export const simulator = z.custom<Simulator>(
  (value) =>
    z.object({ days: z.number().positive(), history: z.function(), live: z.function() }).safeParse(value).success,
  'expected { days, history, live }',
);

/** ISO 8601 in UTC, with microseconds where the time has a fraction of a second. */
export function isoTime(milliseconds: number): string {
  const micros = Math.round(milliseconds * 1000);
  const seconds = Math.floor(micros / 1e6);
  const fraction = micros - seconds * 1e6;
  const whole = new Date(seconds * 1000).toISOString().slice(0, 19);
  return fraction ? `${whole}.${String(fraction).padStart(6, '0')}Z` : `${whole}Z`;
}
