/** Reads a time range. Days are those of the pipeline's zone, a week begins on Monday, and `now` is in that zone. */
import { DateTime, Info } from 'luxon';
import { type Found, type Word, numberAt, phraseAt } from './words.js';

/** Half-open. */
export interface Span {
  from?: DateTime;
  to?: DateTime;
}

const UNITS = ['minute', 'hour', 'day', 'week', 'month', 'quarter', 'year'] as const;
type Unit = (typeof UNITS)[number];
const SHORT_UNITS: Record<string, Unit> = { h: 'hour', hr: 'hour', min: 'minute', d: 'day' };

export const MONTHS = Info.months('long', { locale: 'en' });
export const WEEKDAYS = Info.weekdays('long', { locale: 'en' });

/** A date without a year is the last such date that is not after `near`. */
type Reader = (words: Word[], start: number, now: DateTime, near?: DateTime) => Found<Span> | undefined;

function unitOf(word?: Word): Unit | undefined {
  const singular = word?.text.replace(/(?<=.)s$/, '') ?? '';
  return UNITS.find((unit) => unit === singular || unit === SHORT_UNITS[singular]);
}

/** From 1, and 0 for another word. */
function monthOf(word?: Word): number {
  const text = word?.text.replace(/^sept$/, 'sep');
  return MONTHS.findIndex((name) => [name, name.slice(0, 3)].some((form) => form.toLowerCase() === text)) + 1;
}

function whole(time: DateTime, unit: Unit, end: number): Found<Span> | undefined {
  if (!time.isValid || time.year < 1900) return undefined;
  const from = time.startOf(unit);
  return { value: { from, to: from.plus({ [unit]: 1 }).startOf(unit) }, end };
}

function yearAt(words: Word[], start: number): Found<number> | undefined {
  const at = phraseAt(words, start, [',', 'of']) ?? start;
  return /^(?:19|20)\d\d$/.test(words[at]?.typed ?? '') ? { value: Number(words[at]?.text), end: at + 1 } : undefined;
}

function dayAt(words: Word[], start: number): Found<number> | undefined {
  if (!/^\d\d?$/.test(words[start]?.text ?? '')) return undefined;
  return { value: Number(words[start]?.text), end: phraseAt(words, start + 1, ['st', 'nd', 'rd', 'th']) ?? start + 1 };
}

/** "the last 7 days" is today and the six before. Minutes and hours count back from now. */
function lastFew(count: number, unit: Unit, now: DateTime, end: number): Found<Span> | undefined {
  if (!Number.isSafeInteger(count) || count < 1) return undefined;
  const tomorrow = now.plus({ day: 1 }).startOf('day');
  const isShort = unit === 'minute' || unit === 'hour';
  const from = (isShort ? now.startOf('second') : tomorrow).minus({ [unit]: count });
  return from.year >= 1900 ? { value: { from, to: isShort ? undefined : tomorrow }, end } : undefined;
}

const relative: Reader = (words, start, now) => {
  const daysAgo = (phrase: string, days: number): Found<Span> | undefined => {
    const end = phraseAt(words, start, [phrase]);
    return end ? whole(now.minus({ days }), 'day', end) : undefined;
  };
  const day = daysAgo('today', 0) ?? daysAgo('yesterday', 1) ?? daysAgo('day before yesterday', 2);
  if (day) return day;
  const toDate = phraseAt(words, start, ['ytd', 'year to date', 'month to date']);
  if (toDate) return whole(now, words[start]?.text === 'month' ? 'month' : 'year', toDate);

  const first = words[start]?.text ?? '';
  const unit = unitOf(words[start + 1]);
  if (unit && ['this', 'current'].includes(first)) return whole(now, unit, start + 2);
  if (['last', 'past', 'previous'].includes(first)) {
    const count = numberAt(words, start + 1);
    const countedUnit = count && unitOf(words[count.end]);
    if (countedUnit) return lastFew(count.value, countedUnit, now, count.end + 1);
    if (words[start + 1]?.text === 'fortnight') return lastFew(2, 'week', now, start + 2);
    if (!unit || words[start + 1]?.text.endsWith('s')) return undefined;
    // "Last week" is a week of the calendar; "the last week" and "the past week" end today.
    const rolls = first === 'past' || (first === 'last' && (words[start - 1]?.text === 'the' || unit === 'hour'));
    if (!rolls) return whole(now.minus({ [unit]: 1 }), unit, start + 2);
    return unit === 'day' ? lastFew(24, 'hour', now, start + 2) : lastFew(1, unit, now, start + 2);
  }
  const count = numberAt(words, start) ?? (['a', 'an'].includes(first) ? { value: 1, end: start + 1 } : undefined);
  const agoUnit = count && words[count.end + 1]?.text === 'ago' && unitOf(words[count.end]);
  if (!agoUnit || !Number.isSafeInteger(count.value) || count.value < 0) return undefined;
  return whole(now.minus({ [agoUnit]: count.value }), agoUnit, count.end + 2);
};

const weekday: Reader = (words, start, now) => {
  const isLast = words[start]?.text === 'last';
  const at = isLast ? start + 1 : start;
  if (isLast && words[at]?.text === 'weekend') {
    const monday = now.startOf('week');
    return { value: { from: monday.minus({ days: 2 }), to: monday }, end: at + 1 };
  }
  const number = WEEKDAYS.findIndex((name) => name.toLowerCase() === words[at]?.text) + 1;
  if (number === 0) return undefined;
  return whole(now.minus({ days: (now.weekday - number + 7) % 7 || (isLast ? 7 : 0) }), 'day', at + 1);
};

/** "March", "3 March", "March 3rd, 2024", "Q1", "last July", "July last year". */
const named: Reader = (words, start, now, near = now) => {
  const isLast = words[start]?.text === 'last';
  const before = dayAt(words, start);
  const at = before ? (phraseAt(words, before.end, ['of']) ?? before.end) : isLast ? start + 1 : start;
  const quarter = words[at]?.text === 'q' && !before ? [1, 2, 3, 4].find((n) => `${n}` === words[at + 1]?.text) : 0;
  const month = quarter ? 3 * quarter - 2 : monthOf(words[at]);
  if (month === 0) return undefined;
  const after = before || quarter ? undefined : dayAt(words, at + 1);
  const day = before ?? after;
  const end = after?.end ?? at + (quarter ? 2 : 1);
  const relativeEnd = phraseAt(words, end, ['this year', 'last year', 'of this year', 'of last year']);
  const year = relativeEnd
    ? { value: now.year - (words[relativeEnd - 2]?.text === 'last' ? 1 : 0), end: relativeEnd }
    : yearAt(words, end);
  const mayBeVerb = words[at]?.typed === 'may' && !day && !year;
  if (mayBeVerb && !phraseAt(words, start - 1, ['in', 'since', 'for', 'during', 'from', 'to', 'and'])) return undefined;

  const inYear = (value: number): DateTime =>
    DateTime.fromObject({ year: value, month, day: day?.value ?? 1 }, { zone: now.zone });
  const latest = isLast ? now.startOf('month').minus({ day: 1 }) : near;
  const time = inYear(year?.value ?? (inYear(latest.year) > latest ? latest.year - 1 : latest.year));
  return whole(time, quarter ? 'quarter' : day ? 'day' : 'month', year?.end ?? end);
};

const numeric: Reader = (words, start, now) => {
  const text = words[start]?.typed ?? '';
  if (!/^(?:19|20)\d\d(?:-\d\d){0,2}$/.test(text)) return undefined;
  const unit = text.length > 7 ? 'day' : text.length > 4 ? 'month' : 'year';
  return whole(DateTime.fromISO(text, { zone: now.zone }), unit, start + 1);
};

/** The hours at which they begin and end. */
const PARTS_OF_DAY = new Map(Object.entries({ morning: [6, 12], afternoon: [12, 18], evening: [18, 24] }));

/** "this morning", "yesterday evening". */
const partOfDay: Reader = (words, start, now) => {
  const hours = PARTS_OF_DAY.get(words[start + 1]?.text ?? '');
  const daysAgo = ['this', 'yesterday'].indexOf(words[start]?.text ?? '');
  if (!hours || daysAgo < 0) return undefined;
  const [from, to] = hours.map((hour) => now.minus({ days: daysAgo }).startOf('day').set({ hour }));
  return { value: { from, to }, end: start + 2 };
};

const period: Reader = (words, from, now, near) => {
  const start = words[from]?.text === 'the' ? from + 1 : from;
  return [partOfDay, relative, weekday, named, numeric].map((read) => read(words, start, now, near)).find(Boolean);
};

/** "from March to May 2015", "between 1 and 7 March". Both ends are included. */
function between(words: Word[], start: number, now: DateTime): Found<Span> | undefined {
  const opener = phraseAt(words, start, ['between', 'from']);
  const joints = words[start]?.text === 'between' ? ['and'] : ['to', 'until', 'till', 'through'];
  const first = period(words, opener ?? start, now) ?? (opener ? dayAt(words, opener) : undefined);
  const joint = first && phraseAt(words, first.end, joints);
  const last = joint ? period(words, joint, now) : undefined;
  if (!first || !last?.value.from || !last.value.to) return undefined;
  const isOneDay = last.value.to.diff(last.value.from).as('day') < 2;
  const from =
    typeof first.value === 'number'
      ? isOneDay && last.value.from.set({ day: first.value })
      : period(words, opener ?? start, now, last.value.from)?.value.from;
  return from && from < last.value.to ? { value: { from, to: last.value.to }, end: last.end } : undefined;
}

const OPEN_ENDS: [string[], (span: Span) => Span][] = [
  [['since', 'since the start of', 'since the beginning of'], ({ from }) => ({ from })],
  [['after'], ({ to }) => ({ from: to })],
  [['before', 'prior to'], ({ from }) => ({ to: from })],
  [['until', 'till', 'through', 'up to'], ({ to }) => ({ to })],
];

export function spanAt(words: Word[], start: number, now: DateTime): Found<Span> | undefined {
  for (const [openers, open] of OPEN_ENDS) {
    const after = phraseAt(words, start, openers);
    const found = after ? period(words, after, now) : undefined;
    const span = found && open(found.value);
    if (found && span && (span.from ?? span.to)) return { value: span, end: found.end };
  }
  return between(words, start, now) ?? (words[start]?.text === 'the' ? undefined : period(words, start, now));
}

/** With its preposition: "on 2024-03-05", "from 2024-03-01 to 2024-03-07". Both ends are included. */
export function spanText({ from, to }: Span): string {
  const areDays = [from, to].every((end) => !end || +end === +end.startOf('day'));
  const text = (time: DateTime): string => time.toFormat(areDays ? 'yyyy-MM-dd' : 'yyyy-MM-dd HH:mm');
  if (!from || !to) return from ? `since ${text(from)}` : to ? `before ${text(to)}` : '';
  const last = text(areDays ? to.minus(1) : to);
  return last === text(from) ? `on ${last}` : `from ${text(from)} to ${last}`;
}
