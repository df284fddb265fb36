const SECOND = 1_000_000_000n;
export const NANOS_PER_DAY = 86_400n * SECOND;

/** `HH:MM:SS`, with as many decimals as it needs, in threes. A duration may have more than 23 hours. */
export function clockText(nanos: bigint): string {
  const seconds = Number(nanos / SECOND);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const fraction = String(nanos % SECOND)
    .padStart(9, '0')
    .replace(/(000)+$/, '');
  return `${parts.map((part) => String(part).padStart(2, '0')).join(':')}${fraction && '.'}${fraction}`;
}

/** ISO 8601, from days since 1970. A day that no calendar has, such as a database's "infinity", says so. */
export function dateText(days: number): string {
  const date = new Date(days * 86_400_000);
  return Number.isNaN(date.getTime()) ? `${days} days from 1970` : date.toISOString().slice(0, -14);
}

/** ISO 8601 without an offset, from nanoseconds since 1970. */
export function dateTimeText(nanos: bigint): string {
  const sinceMidnight = ((nanos % NANOS_PER_DAY) + NANOS_PER_DAY) % NANOS_PER_DAY;
  return `${dateText(Number((nanos - sinceMidnight) / NANOS_PER_DAY))}T${clockText(sinceMidnight)}`;
}
