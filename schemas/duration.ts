import { z } from 'zod';

export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 86_400;

const SECONDS = { second: 1, minute: MINUTE, hour: HOUR, day: DAY };
type Unit = keyof typeof SECONDS;

export type Duration = `${number} ${Unit | `${Unit}s`}`;

/** NaN for text that is no duration. */
export function secondsIn(text: string): number {
  const [, count, unit] = /^(\d+) (second|minute|hour|day)s?$/.exec(text) ?? [];
  return Number(count) * SECONDS[unit as Unit];
}

export const duration = z
  .custom<Duration>((value) => typeof value === 'string' && secondsIn(value) >= 0, "expected a time such as '6 days'")
  .transform(secondsIn);
