import { NANOS_PER_DAY, clockText, dateText, dateTimeText } from './time-text.js';

/** A sheet keeps dates and times as numbers of days; only a cell's format tells them from other numbers. */
export type NumberKind = 'number' | 'date' | 'date-time' | 'time' | 'duration';

/** The formats that a workbook need not spell out, East Asian ones included. */
const BUILT_IN: [first: number, last: number, kind: NumberKind][] = [
  [14, 17, 'date'],
  [18, 21, 'time'],
  [22, 22, 'date-time'],
  [27, 31, 'date'],
  [32, 35, 'time'],
  [36, 36, 'date'],
  [45, 45, 'time'],
  [46, 46, 'duration'],
  [47, 47, 'time'],
  [50, 58, 'date'],
];

/** The serial number of 1970-01-01 in each date system. */
const [EPOCH_1900, EPOCH_1904] = [25_569, 24_107];
/** The 1900 system counts a 29 February 1900, which there was not. */
const PHANTOM_LEAP_DAY = 60;
const LAST_DAY = 2_958_465;

export function kindOfFormat(id: number, code: string | undefined): NumberKind {
  if (code === undefined) return BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'number';
  const unquoted = code.replace(/"[^"]*"|[\\_*]./g, '');
  if (/\[(h+|m+|s+)\]/i.test(unquoted)) return 'duration';
  const letters = unquoted.replace(/\[[^\]]*\]|General|AM\/PM/gi, '');
  const hasTime = /[hs]/i.test(letters);
  if (/[yd]/i.test(letters)) return hasTime ? 'date-time' : 'date';
  if (hasTime) return 'time';
  return /m/i.test(letters) && !/[0#]/.test(letters) ? 'date' : 'number';
}

/** A stored number as text. Times are rounded to the millisecond, which is as fine as a spreadsheet keeps them. */
export function numberText(stored: string, kind: NumberKind, is1904: boolean): string {
  const value = Number(stored);
  if (stored.trim() === '' || !Number.isFinite(value)) return stored;
  if (kind === 'number' || value < 0 || value > LAST_DAY) return /^-?\d+$/.test(stored) ? stored : String(value);
  const nanos = BigInt(Math.round(value * 86_400_000)) * 1_000_000n;
  if (kind === 'duration' || (nanos < NANOS_PER_DAY && (kind === 'time' || !is1904))) return clockText(nanos);
  const epoch = is1904 ? EPOCH_1904 : value < PHANTOM_LEAP_DAY ? EPOCH_1900 - 1 : EPOCH_1900;
  const since1970 = nanos - BigInt(epoch) * NANOS_PER_DAY;
  const isWholeDay = kind === 'date' && nanos % NANOS_PER_DAY === 0n;
  return isWholeDay ? dateText(Number(since1970 / NANOS_PER_DAY)) : dateTimeText(since1970);
}
