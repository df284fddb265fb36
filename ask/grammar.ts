/** The English that means the same in every pipeline. It holds no word of any domain. */
import type { DateTime } from 'luxon';
import { BUCKETS } from '../schemas/metric.js';
import type { Aggregate, Comparison, End, Marker, Meaning, Test } from './terms.js';
import { WEEKDAYS, spanAt } from './times.js';
import { type Found, type Word, numberAt, phraseAt } from './words.js';

const list = (text: string): string[] => text.trim().split(/\s*[,\n]\s*/);

/** Words that may stand inside a phrase without breaking it: "capacity is in use", "cost of the repairs". */
export const WEAK = new Set(
  list('the, a, an, of, is, are, was, were, be, been, being, our, my, its, their, that, any, we'),
);

const MARKERS: Record<Exclude<Marker, 'pipeline'>, string> = {
  filler: `${[...WEAK].join(', ')}
    in, at, on, for, from, with, during, over, across, within, among, throughout, to, about, as, into, inside
    do, does, did, has, have, had, having, there, anything, everything, i, me, us, you, it, they, them, those, these, whose
    can you, could you, would you, can i, please, tell, give, gives, gave, show, shows, showing, showed, display, get
    gets, got, find, see, saw, seen, know, want, need to know, would like, like, look, looks, looking, looked, plot
    chart, graph, table, what, how, all, overall, ever, so far, to date, all time, of all time, on record, whole, entire
    recorded, record, records, reported, report, measured, logged, detected, observed, registered, raised, triggered
    happened, happen, occurred, occur, experienced, went, go, goes, gone, came, come, reach, reached, hit, doing, done
    value, values, level, levels, figure, figures, data, amount, numbers, hey, hi, thanks, the one, ones, terms, just, $
    view, overview, summary, summarize, summarise, breakdown, break down, rundown, picture, stats, statistics, info
    information, details, pull up, bring up, look up, look at, let me see, let me know, let, wondering, wonder, curious
    am, if, whether, check, calculate, compute, work out, some, actually, exactly, really, roughly, approximately
    hello, kindly, quick, quickly, regarding, when it comes to, in general, generally, both, here, still
    seem, seems, appear, appears, send, sends, sent, sending, reporting, receive, received, receives, take place
    took place, flagged, found, suffered, encountered, achieved, manage, managed, stand, stands, sitting, getting
    perform, performs, performed, performing, performance, accounts for, accounted for, responsible for, overall level
    how big, how large, how high, how tall, how strong, how low, how bad, how good, how well, how fast, how far`,
  which: 'which, which one, what, list, name, any, show, show me',
  'how many': 'how many, how much, number of, count, count of, how often',
  when: 'when, how soon, how long until, how long before',
  by: 'by, per, each, every, broken down by, split by, grouped by, breakdown by, for each, for every, individual, separately for',
  and: 'and, or, as well as',
  versus: 'versus, vs, against, than, compare, compares, compared, comparison, comparison of, compare between',
  not: 'not, non, except, except for, excluding, exclude, other than, apart from, besides, but, but not, outside, not counting, not including, ignoring, leaving out',
  none: 'no, zero, without, without any, not any, not have, not had, not get, not have any, not had any, not get any, never',
  trend: `trend, trends, trending, trended, over time, history, time series, timeline, evolved, developed, changed
    changing, change over time, improving, getting better, getting worse, going up, going down, rising, falling
    increasing, decreasing, going up or down, getting better or worse
    going up or going down, rising or falling, increasing or decreasing, evolution, development, developing, progression
    historical, historically, through time, as time goes on, got better, got worse, gone up, gone down, gone up or down`,
  latest:
    'now, right now, current, currently, latest, last, most recent, newest, at the moment, at present, presently, last time, as of now, at this moment, last known',
  first: 'first, earliest, first time',
  sort: 'rank, ranked, ranking, sort, sorted, order, ordered, in order, league table, leaderboard',
  relation: `affect, affects, affected, affecting, effect, impact, impacts, influence, influences, move, moves, drive
    drives, depend, depends, relate, relates, related, relation, relationship, relationship between, correlate
    correlates, correlated, correlation, correlation between, link between, linked, connection between, vary, varies
    change, changes, sensitive, sensitivity, matter, matters, help, helps, improve, improves, reduce, reduces
    before and after`,
  occasions: 'how many times, number of times, how often',
  combined: 'combined, together, altogether',
};

const AGGREGATES: Record<Aggregate, string> = {
  mean: 'average, avg, mean, averaged, averages, averaging, typical, typically, usual, usually',
  total: 'total, sum, totals, add up, sum up',
  maximum: 'max, maximum, peak, peaks, peaked, all time high, record high, highest single',
  minimum: 'min, minimum, all time low, record low, lowest single',
  median: 'median',
};

const RANKS: Record<End, [superlatives: string, comparatives: string]> = {
  high: [
    'most, most often, most common, most frequent, most frequently, commonest, highest, greatest, largest, biggest, longest, tallest, strongest, top',
    'more, higher, greater, larger, bigger, longer',
  ],
  low: [
    'least, least often, least common, least frequent, rarest, lowest, fewest, smallest, shortest, weakest, bottom',
    'less, fewer, lower, smaller, shorter',
  ],
  best: ['best, best performing, best performers, top performing, top performers, leading', 'better'],
  worst: [
    `worst, worst performing, worst performers, worst offenders, poorest, lag, lags, lagging, lag behind, lags behind, lagging behind, falling behind, behind, trail, trails, trailing
     underperform, underperforms, underperforming`,
    'worse',
  ],
};

const COMPARISONS: [Comparison, string][] = [
  [
    '>',
    'above, over, more than, greater than, higher than, longer than, exceed, exceeds, exceeded, exceeding, in excess of, topped, rise above, rose above, climb above, climbed above, >',
  ],
  [
    '<',
    'below, under, less than, fewer than, lower than, shorter than, drop below, dropped below, drops below, fall below, falls below, fell below, dip below, dipped below, dips below, drop under, <',
  ],
  ['>=', 'at least, no less than, >='],
  ['<=', 'at most, no more than, <='],
  ['=', 'exactly, equal to, ='],
];
const TRAILING_COMPARISONS: [Comparison, string][] = [
  ['>=', 'or more, or higher, or above'],
  ['<=', 'or less, or fewer, or lower, or below'],
];

const ADVERBS = {
  hour: 'hourly',
  day: 'daily',
  week: 'weekly',
  month: 'monthly',
  quarter: 'quarterly',
  year: 'yearly, annual',
};

const CALENDAR = {
  day_of_week: 'day of the week, day of week, days of the week, weekday',
  hour_of_day: 'hour of the day, hour of day, time of day',
  month_of_year: 'month of the year, month of year, calendar month, time of year',
};

function days(shown: string, numbers: number[]): Meaning {
  return { kind: 'value', grouping: 'day_of_week', values: numbers.map(String), shown };
}

const entries = <Key extends string, Value>(record: Record<Key, Value>): [Key, Value][] =>
  Object.entries(record) as [Key, Value][];

type Entry = [phrases: string[], Meaning];

const PHRASES: Entry[] = [
  [[','], { kind: 'filler' }],
  ...entries(MARKERS).map(([kind, text]): Entry => [list(text), { kind }]),
  ...entries(AGGREGATES).map(([aggregate, text]): Entry => [list(text), { kind: 'aggregate', aggregate }]),
  ...entries(RANKS).flatMap(([toward, [most, more]]): Entry[] => [
    [list(most), { kind: 'rank', toward }],
    [list(more), { kind: 'rank', toward, comparative: true }],
  ]),
  // "Second" is more often a place in a ranking.
  ...BUCKETS.filter((bucket) => bucket !== 'second').map((bucket): Entry => [
    [bucket, `${bucket}s`],
    { kind: 'bucket', bucket },
  ]),
  [
    ['highest first', 'highest to lowest', 'high to low', 'most to least', 'descending'],
    { kind: 'rank', toward: 'high', sorts: true },
  ],
  [
    ['lowest first', 'lowest to highest', 'low to high', 'least to most', 'ascending'],
    { kind: 'rank', toward: 'low', sorts: true },
  ],
  [['best first', 'best to worst'], { kind: 'rank', toward: 'best', sorts: true }],
  [['worst first', 'worst to best'], { kind: 'rank', toward: 'worst', sorts: true }],
  [['date', 'dates'], { kind: 'bucket', bucket: 'day' }],
  ...entries(ADVERBS).map(([bucket, text]): Entry => [
    [...list(text), ...['by', 'on', 'over', 'to'].map((joint) => `${bucket} ${joint} ${bucket}`)],
    { kind: 'bucket', bucket, implied: true },
  ]),
  ...entries(CALENDAR).map(([grouping, text]): Entry => [list(text), { kind: 'grouping', grouping }]),
  [['weekend', 'weekends'], days('weekends', [6, 7])],
  [['weekdays'], days('weekdays', [1, 2, 3, 4, 5])],
  ...WEEKDAYS.map((name, index): Entry => [[`${name.toLowerCase()}s`], days(`${name}s`, [index + 1])]),
];

export const GRAMMAR_WORDS = new Set(
  [...PHRASES.flatMap(([phrases]) => phrases), ...COMPARISONS.flatMap(([, text]) => list(text))].filter(
    (phrase) => !phrase.includes(' '),
  ),
);

/** How a unit in a declaration may be spelled in a question. */
export const UNIT_NAMES = new Map(
  Object.entries({
    ...{ '°C': 'degrees celsius centigrade', '°F': 'degrees fahrenheit', m: 'meters metres', s: 'seconds' },
    ...{ min: 'minutes mins', h: 'hours', kg: 'kilograms kilos', V: 'volts', kW: 'kilowatts', bbl: 'barrels' },
    fraction: 'rate',
  }),
);

function thresholdAt(words: Word[], start: number): Found<Meaning> | undefined {
  const amount = (from?: number): (Found<number> & { percent: boolean }) | undefined => {
    const number = from === undefined ? undefined : numberAt(words, phraseAt(words, from, ['$']) ?? from);
    const end = number && phraseAt(words, number.end, ['%', 'percent', 'per cent']);
    return number && { value: number.value, end: end ?? number.end, percent: end !== undefined };
  };
  const found = (tests: Test[], percent: boolean, end: number): Found<Meaning> => ({
    value: { kind: 'threshold', tests, percent },
    end,
  });
  for (const [is, text] of COMPARISONS) {
    const limit = amount(phraseAt(words, start, list(text)));
    if (limit) return found([{ is, value: limit.value }], limit.percent, limit.end);
  }
  const plain = amount(start);
  for (const [is, text] of TRAILING_COMPARISONS) {
    const end = plain && phraseAt(words, plain.end, list(text));
    if (end) return found([{ is, value: plain.value }], plain.percent, end);
  }
  const low = amount(phraseAt(words, start, ['between']));
  const high = low && amount(phraseAt(words, low.end, ['and']));
  return (
    high &&
    found(
      [
        { is: '>=', value: low.value },
        { is: '<=', value: high.value },
      ],
      high.percent,
      high.end,
    )
  );
}

/** "How cold did it get" asks for an extreme, and so does "the high and the low". */
function extremeAt(words: Word[], index: number): Meaning | undefined {
  const [text = '', second = ''] = [words[index]?.text, words[1]?.text];
  const texts = words.map((word) => word.text);
  if (
    ['high', 'low', 'highs', 'lows'].includes(text) &&
    /\b(?:highs? and (?:the )?lows?|lows? and (?:the )?highs?)\b/.test(texts.join(' '))
  )
    return { kind: 'aggregate', aggregate: text.startsWith('h') ? 'maximum' : 'minimum' };
  const reaches = ['reach', 'reached', 'hit'].includes(text) && texts[0] === 'what';
  if (reaches && !texts.some((other) => /est$|^(?:peak|max|min)/.test(other))) return { kind: 'rank', toward: 'high' };
  const asksDegree = texts[0] === 'how' && !['many', 'much', 'often', 'do', 'does', 'did', 'can'].includes(second);
  if (!asksDegree || !['get', 'gets', 'got', 'go', 'reach'].includes(text)) return undefined;
  return { kind: 'rank', toward: second === 'low' ? 'low' : second === 'bad' ? 'worst' : 'high' };
}

/** Words that say nothing elsewhere, but do in "room A" and "the record temperature". */
function isTelling(words: Word[], index: number): boolean {
  const { text, typed } = words[index] as Word;
  if (text === 'a') return (typed === 'A' && index > 0) || index === words.length - 1;
  return (
    extremeAt(words, index) !== undefined ||
    (text === 'record' && ['the', 'a', undefined].includes(words[index - 1]?.text))
  );
}

/** Everything that the words from `start` on can mean in any pipeline. */
export function grammarAt(words: Word[], start: number, now: DateTime): Found<Meaning>[] {
  const [span, number, extreme] = [spanAt(words, start, now), numberAt(words, start), extremeAt(words, start)];
  const found: (Found<Meaning> | undefined)[] = [
    span && { value: { kind: 'span', span: span.value }, end: span.end },
    number && { value: { kind: 'number', value: number.value }, end: number.end },
    thresholdAt(words, start),
    extreme && { value: extreme, end: start + 1 },
    ...PHRASES.map(([phrases, value]) => {
      const end = phraseAt(words, start, phrases);
      return end && !(value.kind === 'filler' && isTelling(words, start)) ? { value, end } : undefined;
    }),
  ];
  return found.filter((each) => each !== undefined);
}
