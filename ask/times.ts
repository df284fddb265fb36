/** Reads a time range. `now` is in the pipeline's zone. */
import type { DateTime } from 'luxon';
import { type Span, dayAt, period, unitOf, yearAt } from './periods.js';
import { isOneDay, outerAt, periodOrPart } from './time-parts.js';
import { type Found, type Word, numberAt, phraseAt } from './words.js';

export type { Span };

const JOINTS = ['to', 'until', 'till', 'through', 'thru', 'through to', 'up to'];

/** "from March to May 2015", "between 1 and 7 March", "March 1 to 7". Both ends are included. */
function between(words: Word[], start: number, now: DateTime): Found<Span> | undefined {
  const at = phraseAt(words, start, ['between', 'from']) ?? start;
  const bare = (index: number): Found<number> | undefined => dayAt(words, phraseAt(words, index, ['the']) ?? index);
  const first = period(words, at, now) ?? bare(at);
  const joint = first && phraseAt(words, first.end, words[start]?.text === 'between' ? ['and'] : JOINTS);
  if (!first || !joint) return undefined;
  const [last, lastDay] = [period(words, joint, now), bare(joint)];
  if (typeof first.value !== 'number' && !last) {
    const present = phraseAt(words, joint, ['now']);
    if (present) return { value: { from: first.value.from }, end: present };
    const year = lastDay && yearAt(words, lastDay.end);
    const from = first.value.from?.set(year ? { year: year.value } : {});
    const day = lastDay && from?.set({ day: lastDay.value });
    if (!from || !day || !isOneDay(first.value) || day <= from || day.month !== from.month) return undefined;
    return { value: { from, to: day.plus({ day: 1 }) }, end: (year ?? lastDay).end };
  }
  if (!last?.value.from || !last.value.to) return undefined;
  const from =
    typeof first.value === 'number'
      ? isOneDay(last.value) && last.value.from.set({ day: first.value })
      : period(words, at, now, last.value.from)?.value.from;
  // "Monday to Friday", asked on a Wednesday, begins in the week before.
  const isLate = from && from >= last.value.to && /(?<!to|yester)day$/.test(words[at]?.text ?? '');
  const begin = isLate && first.end === at + 1 ? from.minus({ week: 1 }) : from;
  return begin && begin < last.value.to ? { value: { from: begin, to: last.value.to }, end: last.end } : undefined;
}

/** "the 1st to the 7th", in the month that `monthOf` gives for the first of those days. */
function ordinalDays(words: Word[], start: number, monthOf: (day: number) => DateTime): Found<Span> | undefined {
  const ordinal = (index: number): Found<number> | undefined => {
    const at = phraseAt(words, index, ['the']) ?? index;
    const day = dayAt(words, at);
    return day?.end === at + 2 ? day : undefined;
  };
  const first = ordinal(phraseAt(words, start, ['between', 'from']) ?? start);
  const joint = first && phraseAt(words, first.end, words[start]?.text === 'between' ? ['and'] : JOINTS);
  const last = joint ? ordinal(joint) : undefined;
  if (!first || !last) return undefined;
  const month = monthOf(first.value).startOf('month');
  if (first.value < 1 || last.value < first.value || last.value > month.endOf('month').day) return undefined;
  return { value: { from: month.set({ day: first.value }), to: month.plus({ days: last.value }) }, end: last.end };
}

/** Takes in a time that is said again ("yesterday, 17 March"), or the days of a month ("in May, the 1st to the 7th"). */
function withApposition(words: Word[], found: Found<Span>, now: DateTime): Found<Span> {
  const { from, to } = found.value;
  const at = phraseAt(words, found.end, [',', ', that is', ', that is ,', ', i e', ', i e ,']) ?? found.end;
  if (!from || !to) return found;
  const days = ordinalDays(words, at, () => from);
  const isMonth = +from === +from.startOf('month') && +to === +from.plus({ month: 1 });
  if (days && isMonth) return days;
  const again = [between(words, at, now), periodOrPart(words, at, now), days].find(
    (other) => other && spanText(other.value) === spanText(found.value),
  );
  return again ?? found;
}

const OPEN_ENDS: [string[], (span: Span) => Span][] = [
  [['since', 'starting', 'starting from', 'starting in', 'starting on'], ({ from }) => ({ from })],
  [['after'], ({ to }) => ({ from: to })],
  [['before', 'prior to'], ({ from }) => ({ to: from })],
  [['until', 'till', 'through', 'up to', 'up until'], ({ to }) => ({ to })],
];

export function spanAt(words: Word[], start: number, now: DateTime): Found<Span> | undefined {
  for (const [openers, open] of OPEN_ENDS) {
    const after = phraseAt(words, start, openers);
    const found = after ? periodOrPart(words, after, now) : undefined;
    const span = found && open(found.value);
    if (found && span && (span.from ?? span.to)) return { value: span, end: found.end };
  }
  const startOf = phraseAt(words, start, ['since the start of', 'since the beginning of']);
  const outer = startOf && outerAt(words, startOf, now);
  if (outer) return { value: { from: outer.value.from }, end: outer.end };
  if (words[start]?.text === 'the') return undefined;
  // After a comma, the days belong to the time before it.
  const standsAlone = ['from', 'between'].includes(words[start]?.text ?? '') && words[start - 1]?.text !== ',';
  const said =
    between(words, start, now) ??
    periodOrPart(words, start, now) ??
    (standsAlone ? ordinalDays(words, start, (day) => now.minus({ months: day > now.day ? 1 : 0 })) : undefined);
  const found = said && withApposition(words, said, now);
  const onwards = found && phraseAt(words, found.end, ['onwards', 'onward']);
  return onwards ? { value: { from: found.value.from }, end: onwards } : found;
}

/** "the week before", "the previous 7 days": beside another time, how far they lie before that one. */
export function stepBackAt(words: Word[], start: number): Found<Partial<Record<string, number>>> | undefined {
  // "This week than last".
  const own = words[start - 3]?.text === 'this' && start === words.length - 1 && unitOf(words[start - 2]);
  if (own && words[start]?.text === 'last') return { value: { [own]: 1 }, end: start + 1 };
  const at = phraseAt(words, start, ['previous', 'prior', 'preceding']) ?? start;
  const count = numberAt(words, at) ?? { value: 1, end: at };
  const unit = unitOf(words[count.end]);
  const end = at > start ? count.end + 1 : phraseAt(words, count.end + 1, ['before', 'before that', 'prior']);
  return unit && end && Number.isSafeInteger(count.value) ? { value: { [unit]: count.value }, end } : undefined;
}

/** With its preposition: "on 2024-03-05", "from 2024-03-01 to 2024-03-07". Both ends are included. */
export function spanText({ from, to }: Span): string {
  const areDays = [from, to].every((end) => !end || +end === +end.startOf('day'));
  const text = (time: DateTime): string => time.toFormat(areDays ? 'yyyy-MM-dd' : 'yyyy-MM-dd HH:mm');
  if (!from || !to) return from ? `since ${text(from)}` : to ? `before ${text(to)}` : '';
  const last = text(areDays ? to.minus(1) : to);
  return last === text(from) ? `on ${last}` : `from ${text(from)} to ${last}`;
}
