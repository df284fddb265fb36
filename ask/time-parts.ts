/** Reads a part of a period: "the first week of March", "Monday morning", "from 9am to noon". */
import type { DateTime } from 'luxon';
import { type Reader, type Span, period, unitOf, whole } from './periods.js';
import { type Found, type Word, numberAt, phraseAt } from './words.js';

export function isOneDay({ from, to }: Span): boolean {
  return Boolean(from && to && +from.plus({ day: 1 }) === +to && +from === +from.startOf('day'));
}

/** The hours at which they begin and end. A night ends on the next day. */
const PARTS_OF_DAY = new Map(
  Object.entries({ morning: [6, 12], afternoon: [12, 18], evening: [18, 24], night: [18, 30] }),
);

const atHour = (day: DateTime, hour: number): DateTime =>
  day
    .startOf('day')
    .plus({ days: Math.floor(hour / 24) })
    .set({ hour: Math.floor(hour % 24), minute: Math.round((hour % 1) * 60) });

/** "this morning", "Monday evening", "last night". */
const partOfDay: Reader = (words, start, now) => {
  const part = (day: DateTime | undefined, name: string | undefined, end: number): Found<Span> | undefined => {
    const [from, to] = day ? (PARTS_OF_DAY.get(name ?? '')?.map((hour) => atHour(day, hour)) ?? []) : [];
    return from && { value: { from, to }, end };
  };
  const night = phraseAt(words, start, ['last night', 'overnight']);
  if (night) return part(now.minus({ day: 1 }), 'night', night);
  const day = period(words, start, now);
  if (day && isOneDay(day.value)) return part(day.value.from, words[day.end]?.text, day.end + 1);
  return words[start]?.text === 'this' ? part(now, words[start + 1]?.text, start + 2) : undefined;
};

/** In hours: "9am", "14:30", "noon". */
function clockAt(words: Word[], start: number): Found<number> | undefined {
  const text = words[start]?.text ?? '';
  if (['noon', 'midday', 'midnight'].includes(text)) return { value: text === 'midnight' ? 0 : 12, end: start + 1 };
  const [, hour, minute] = /^([01]?\d|2[0-3])(?::([0-5]\d))?$/.exec(text) ?? [];
  const half = phraseAt(words, start + 1, ['am', 'pm', 'a m', 'p m']);
  if (!hour || (half ? Number(hour) > 12 : !minute)) return undefined;
  const hours = half ? (Number(hour) % 12) + (words[start + 1]?.text.startsWith('p') ? 12 : 0) : Number(hour);
  return { value: hours + Number(minute ?? 0) / 60, end: half ?? start + 1 };
}

/** "since 6am", "yesterday between 9am and noon". Two hours need their day, or they could be those of every day. */
const hours: Reader = (words, start, now) => {
  const before = period(words, start, now);
  const at = before?.end ?? start;
  const opener = words[at]?.text ?? '';
  const first = ['since', 'from', 'between'].includes(opener) ? clockAt(words, at + 1) : undefined;
  const joint = first && phraseAt(words, first.end, opener === 'between' ? ['and'] : ['to', 'until', 'till']);
  const last = joint ? clockAt(words, joint) : undefined;
  if (!first) return undefined;
  const end = (last ?? first).end;
  const after = before ? undefined : period(words, phraseAt(words, end, ['on']) ?? end, now);
  const day = (before ?? after)?.value;
  if (day && !isOneDay(day)) return undefined;
  const from = atHour(day?.from ?? now, first.value);
  if (opener === 'since') return last || from > now ? undefined : { value: { from }, end: after?.end ?? end };
  const to = day && last && atHour(from, last.value || 24);
  return to && to > from ? { value: { from, to }, end: after?.end ?? end } : undefined;
};

/** "the week of 2 March", "the week ending Friday". */
const weekOf: Reader = (words, start, now) => {
  const at = phraseAt(
    words,
    start,
    ['of', 'starting', 'beginning', 'commencing', 'ending'].flatMap((word) => [`week ${word}`, `week ${word} on`]),
  );
  const day = at ? period(words, at, now) : undefined;
  const { from, to } = day?.value ?? {};
  if (!day || !from || !to || !isOneDay(day.value)) return undefined;
  const word = words[start + 1]?.text;
  if (word === 'of') return whole(from, 'week', day.end);
  const first = word === 'ending' ? to.minus({ week: 1 }) : from;
  return { value: { from: first, to: first.plus({ week: 1 }) }, end: day.end };
};

const ORDINALS = [
  ['first', '1 st'],
  ['second', '2 nd'],
  ['third', '3 rd'],
  ['fourth', '4 th'],
  ['last', 'final'],
];

/** "the first week of March" is its days 1 to 7. Also "the last ten days of 2015" and "the second quarter". */
const nthOf: Reader = (words, start, now) => {
  const place = ORDINALS.findIndex((forms) => phraseAt(words, start, forms));
  const at = phraseAt(words, start, ORDINALS[place] ?? []);
  if (!at) return undefined;
  const count = numberAt(words, at) ?? { value: 1, end: at };
  const isHalf = words[at]?.text === 'half';
  const unit = isHalf ? 'month' : unitOf(words[count.end]);
  const isLast = place === ORDINALS.length - 1;
  const joint = phraseAt(words, count.end + 1, ['of', 'in']) ?? (unit === 'quarter' && !isLast && count.end + 1);
  if (!unit || !joint || !Number.isSafeInteger(count.value) || count.value < 1) return undefined;
  const outer = outerAt(words, joint, now) ?? (unit === 'quarter' ? whole(now, 'year', count.end + 1) : undefined);
  const { from, to } = outer?.value ?? {};
  if (!outer || !from || !to || (isLast && outer.end === count.end + 1)) return undefined;
  if (isHalf) {
    const months = to.diff(from, 'months').months;
    const middle = months === 12 ? from.plus({ months: 6 }) : months === 1 && from.plus({ days: 15 });
    return middle ? { value: place === 0 ? { from, to: middle } : { from: middle, to }, end: outer.end } : undefined;
  }
  const first = isLast ? to.minus({ [unit]: count.value }) : from.plus({ [unit]: place * count.value });
  const last = first.plus({ [unit]: count.value });
  return first >= from && last <= to ? { value: { from: first, to: last }, end: outer.end } : undefined;
};

/** A period, or "the month" for this one. */
export const outerAt: Reader = (words, start, now) => {
  const unit = words[start]?.text === 'the' && unitOf(words[start + 1]);
  return period(words, start, now) ?? (unit ? whole(now, unit, start + 2) : undefined);
};

export const periodOrPart: Reader = (words, from, now, near) => {
  const start = words[from]?.text === 'the' ? from + 1 : from;
  return [hours, partOfDay, weekOf, nthOf, period].map((read) => read(words, start, now, near)).find(Boolean);
};
