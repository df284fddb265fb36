import { DAY, HOUR, MINUTE } from '../schemas/duration.js';
import { CupelError } from '../schemas/errors.js';

const UNITS: Record<string, number> = { s: 1, m: MINUTE, h: HOUR, d: DAY };

/** Reads `90s`, `2h` or `30 minutes` as seconds. */
export function secondsOfArgument(flag: string, text: string): number {
  const [, count, unit = ''] =
    /^(\d+(?:\.\d+)?) ?([smhd]|(?:sec|second|min|minute|hour|day)s?)$/.exec(text.trim()) ?? [];
  const seconds = Number(count) * (UNITS[unit.charAt(0)] ?? NaN);
  if (Number.isFinite(seconds)) return seconds;
  throw new CupelError('usage', `${flag} ${text} is not a length of time. Write it like 90s, 30m, 2h or 1d.`);
}
