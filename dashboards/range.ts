/** A page's range, from what the reader asked for and where the data is. */
import { DateTime } from 'luxon';
import { DAY, HOUR, MINUTE } from '../schemas/duration.js';
import { CupelError } from '../schemas/errors.js';
import { EARLIEST, LATEST } from '../warehouse/time-sql.js';
import type { Period } from './answer.js';

/** Seconds, or all the data. */
export type Span = number | 'all';

/** Seconds. A span of this length or more is whole local days, so that tables of days can answer exactly. */
export const WHOLE_DAYS_FROM = 2 * DAY;

const UNITS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY };

/** Such as `15m`, `24h`, `7d` or `all`. */
export function parseSpan(text: string): Span {
  if (text === 'all') return text;
  const [, count, unit = ''] = /^([1-9]\d{0,4})([mhd])$/.exec(text) ?? [];
  const seconds = Number(count) * (UNITS[unit] ?? NaN);
  if (seconds > 0) return seconds;
  throw new CupelError('usage', `The span "${text}" is not one such as 15m, 24h, 7d or all.`);
}

/** ISO 8601. Without an offset it is a time in the zone. */
function parseTime(text: string, zone: string): number {
  const time = /^\d{4}-/.test(text) ? DateTime.fromISO(text, { zone }).toMillis() : NaN;
  if (time >= EARLIEST * 1000 && time <= LATEST * 1000) return time;
  throw new CupelError('usage', `"${text}" is not a time from 1900 to 2299, such as 2024-01-31 or 2024-01-31T12:00.`);
}

export function parsePeriod(from: string, to: string, zone: string): Period {
  const period = { from: parseTime(from, zone), to: parseTime(to, zone) };
  if (period.from >= period.to)
    throw new CupelError('usage', `The range must end after it begins, and ${to} is not after ${from}.`);
  return period;
}

/** A span that ends with the data, or now where a table already holds a row for today. */
export function periodOf(span: Span, covered: Period | undefined, zone: string, now: number): Period {
  const isUnderWay = !covered || (covered.from < now && covered.to > now - MINUTE * 1000);
  const end = isUnderWay ? now : covered.to;
  const length = span === 'all' ? (end - (covered?.from ?? end - DAY * 1000)) / 1000 : span;

  if (length >= WHOLE_DAYS_FROM && (span === 'all' || length % DAY === 0)) {
    const to = DateTime.fromMillis(end - 1, { zone })
      .startOf('day')
      .plus({ days: 1 })
      .startOf('day');
    const from = span === 'all' ? DateTime.fromMillis(end - length * 1000, { zone }) : to.minus({ days: length / DAY });
    return { from: Math.max(from.startOf('day').toMillis(), EARLIEST * 1000), to: to.toMillis() };
  }
  const step = 1000 * (length <= HOUR ? 10 : 5 * MINUTE);
  const to = Math.ceil(end / step) * step;
  return { from: Math.floor(((span === 'all' ? end : to) - length * 1000) / step) * step, to };
}

export function beforeToday({ from, to }: Period, zone: string, now: number): Period {
  const today = DateTime.fromMillis(now, { zone }).startOf('day').toMillis();
  return { from: Math.min(from, today), to: Math.min(to, today) };
}
