/** The English that means the same in every pipeline. It holds no word of any domain. */
import type { DateTime } from 'luxon';
import { BUCKETS } from '../schemas/metric.js';
import { WEEKDAYS } from './periods.js';
import type { Aggregate, Comparison, End, Marker, Meaning, Test } from './terms.js';
import { spanAt, stepBackAt } from './times.js';
import { type Found, type Word, numberAt, phraseAt, wordsOf } from './words.js';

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
    seem, seems, appear, appears, send, sends, sent, sending, reporting, take place
    took place, flagged, found, suffered, encountered, achieved, manage, managed, stand, stands, sitting, getting
    perform, performs, performed, performing, performance, accounts for, accounted for, responsible for, overall level
    how big, how large, how high, how tall, how strong, how low, how bad, how good, how well, how fast, how far
    list, thank you, ok, okay, so, also, only, anyone, someone, anywhere, any chance, do you know, help me, i need, we need
    i need to see, need to see, i would, id like, love to, interested in, trying to, find out, figure out, remind me
    walk me through, run me through, take me through, update me on, update on, an update, fill me in on, fetch, grab, pull
    provide, draw, draws, drew, drawing, pulls, pulled, pulling, print, return, output the, visualize, visualise, identify, determine, point out, lay out, put together
    line chart, bar chart, line graph, bar graph, snapshot, recap, tally up, results, result, situation, good morning
    quick question, question, out of curiosity, for me, asap, pls, plz, can we, could i, may i, can be, go ahead and
    log, logs, logging, register, registers, recording, measure, measures, measuring, detect, detects, observe, seeing
    collect, collects, collected, captured, picked up, pick up, experience, experiences, experiencing, suffer, suffers
    raise, raises, trigger, triggers, fires, fired, go off, goes off, went off, gone off, set off, tripped, issued
    generate, generates, generated, occurs, occurring, happens, happening, came off, come off, came in, come in, comes, coming, turned up
    show up, shows up, showed up, end up, ended up, rack up, racked up, clocked, achieve, achieves, post, posted, sit, sits
    carried out, carry out, completed, undergo, underwent, go through, went through, gone through, involved, tend to
    tends to, fare, fares, fared, faring, holding up, going on, out there, out of, in all, all told, in the data, available data
    company wide, site wide, plant wide, fleet wide, system wide, as a whole, in history, all the data, full history
    based on, going by, measured by, judging by, as measured, with respect to, concerning, for the period, period of
    over the course of, in the course of, during the month of, in the month of, for the month of
    broken down, broken out, split, break out, and their, with their, along with their, and its, by far, on the whole
    at any point, at any time, at some point, at all, dropped to, fell to, fallen to, rose to, risen to, climbed to`,
  which: 'which, which one, what, list, name, any, show, show me, find, identify, give me, tell me',
  'how many':
    'how many, how much, number of, count, count of, how often, how many different, how many distinct, number of different, tally, quantity of, counts',
  when: 'when, what time, how soon, how long until, how long before',
  by: `by, per, each, every, broken down by, split by, grouped by, breakdown by, for each, for every, individual
    separately for, by each, by every, per each, group by, broken out by, according to, depending on, vary by, varies by, vary across, vary between
    differ by, differ across, differ between, change by, split across, split between, spread across, distributed across
    for different, for the different, across different, across the different, at the different, of the different`,
  and: 'and, or, as well as, along with, plus, alongside',
  versus:
    'versus, vs, against, than, compare, compares, compared, comparison, comparison of, compare between, between, comparing, contrast, stack up, stacks up, side by side, relative to, next to',
  not: 'not, non, except, except for, excluding, exclude, other than, apart from, besides, but, but not, outside, not counting, not including, ignoring, leaving out, ignore, leave out, aside from, omitting',
  none: 'no, not, zero, without, without any, not any, not have, not had, not get, not have any, not had any, not get any, never, not have a single, not see any, not report any, not record any, not log any, free of',
  trend: `trend, trends, trending, trended, over time, history, time series, timeline, evolved, developed, changed
    changing, change over time, improving, getting better, getting worse, going up, going down, rising, falling
    increasing, decreasing, going up or down, getting better or worse
    going up or going down, rising or falling, increasing or decreasing, evolution, development, developing, progression
    historical, historically, through time, as time goes on, got better, got worse, gone up, gone down, gone up or down
    change, changes, vary, varied, evolve, evolving, develop, progressed, improve, improved, worsening, worsened, get better
    get worse, gotten better, gotten worse, getting any better, getting any worse, better or worse, up or down, go up, go down
    went up, went down, go up or down, trending up, trending down, trending up or down, trending upward, trending downward
    increase, increased, decrease, decreased, declining, declined, dropping, climbing, growing, risen, fallen, slipping
    improving or declining, improving or worsening, improving or getting worse, increased or decreased, on the rise
    trajectory, trend line, over the years, over the months, over the weeks, long term, track, fluctuate, fluctuated`,
  latest:
    'now, right now, current, currently, latest, last, most recent, newest, at the moment, at present, presently, last time, as of now, at this moment, last known, most recently, at the minute, up to date, live, real time, as it stands, as things stand, last recorded, last reported',
  first: 'first, earliest, first time',
  sort: 'rank, ranked, ranking, sort, sorted, order, ordered, in order, league table, leaderboard, rankings, ranks, arrange',
  relation: `affect, affects, affected, affecting, effect, impact, impacts, influence, influences, move, moves, drive
    drives, depend, depends, relate, relates, related, relation, relationship, relationship between, correlate
    correlates, correlated, correlation, correlation between, link between, linked, connection between, vary, varies
    change, changes, sensitive, sensitivity, matter, matters, help, helps, improve, improves, reduce, reduces
    before and after, effects, tied to, connected, associated, association between, go with, go together, bearing on
    higher when, lower when, worse when, go up when, go up with, rise with, rise when, increase with, increase when
    mean more, means more, lead to more, cause more, causes more, track with, worse after, higher after, better after, lower after, drop after, go down after, improve after
    make a difference, makes a difference, cut, cuts, lead to, leads to, cause, causes, hurt, hurts, have to do with, dependent, influenced, impacted`,
  occasions: 'how many times, number of times, how often',
  combined: 'combined, together, altogether, between them, put together, cumulatively',
  single: 'reading, readings, measurement, measurements, single',
};

const AGGREGATES: Record<Aggregate, string> = {
  mean: 'average, avg, mean, averaged, averages, averaging, typical, typically, usual, usually, normally, on average',
  total: 'total, sum, totals, add up, sum up, grand total, totaled, totalled, added up, adds up, summed',
  maximum:
    'max, maximum, peak, peaks, peaked, all time high, record high, highest single, top out, topped out, max out, maxed out',
  minimum: 'min, minimum, all time low, record low, lowest single, bottom out, bottomed out',
  median: 'median',
};

const RANKS: Record<End, [superlatives: string, comparatives: string]> = {
  high: [
    'most, most times, most often, most common, most frequent, most frequently, commonest, highest, greatest, largest, biggest, longest, tallest, strongest, top, heaviest, number one, the bulk of',
    'more, more often, more frequent, more common, higher, greater, larger, bigger, longer',
  ],
  low: [
    'least, least often, least common, least frequent, rarest, lowest, fewest, smallest, shortest, weakest, bottom',
    'less, less often, less frequent, less common, fewer, lower, smaller, shorter',
  ],
  best: [
    'best, best performing, best performers, top performing, top performers, leading, best performer, top performer',
    'better',
  ],
  worst: [
    `worst, worst performing, worst performers, worst offenders, worst offender, worst performer, underperformers, underperformed, laggards, lagged, struggling, dragging down, poorest, lag, lags, lagging, lag behind, lags behind, lagging behind, falling behind, behind, trail, trails, trailing
     underperform, underperforms, underperforming`,
    'worse',
  ],
};

const COMPARISONS: [Comparison, string][] = [
  [
    '>',
    'above, over, more than, greater than, higher than, longer than, exceed, exceeds, exceeded, exceeding, in excess of, topped, rise above, rose above, climb above, climbed above, go past, went past, goes past, surpass, surpassed, beyond, crossed, rises above, spike above, spiked above, bigger than, larger than, taller than, north of, >',
  ],
  [
    '<',
    'below, under, less than, fewer than, lower than, shorter than, drop below, dropped below, drops below, fall below, falls below, fell below, dip below, dipped below, dips below, drop under, dropped under, fell under, smaller than, beneath, <',
  ],
  ['>=', 'at least, no less than, at or above, reach, reached, reaches, hit, hits, >='],
  ['<=', 'at most, no more than, at or below, <='],
  ['=', 'exactly, equal to, ='],
];
const TRAILING_COMPARISONS: [Comparison, string][] = [
  ['>=', 'or more, or higher, or above, or over, or greater, and above, and up, and over, +'],
  ['<=', 'or less, or fewer, or lower, or below, or under, and below, and under'],
];

const ADVERBS = {
  hour: 'hourly',
  day: 'daily',
  week: 'weekly',
  month: 'monthly',
  quarter: 'quarterly',
  year: 'yearly, annual, annually',
};

const CALENDAR = {
  day_of_week: 'day of the week, day of week, days of the week, weekday, day in the week',
  hour_of_day: 'hour of the day, hour of day, time of day, hours of the day, times of day, time of the day',
  month_of_year: 'month of the year, month of year, calendar month, time of year, months of the year, time of the year',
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
    [
      ...list(text),
      ...['by', 'on', 'over', 'to'].map((joint) => `${bucket} ${joint} ${bucket}`),
      ...[bucket === 'hour' ? 'an' : 'a', 'a single', 'in one', 'any one', 'any single'].map(
        (one) => `${one} ${bucket}`,
      ),
    ],
    { kind: 'bucket', bucket, implied: true },
  ]),
  ...entries(CALENDAR).map(([grouping, text]): Entry => [list(text), { kind: 'grouping', grouping }]),
  [['weekend', 'weekends'], days('weekends', [6, 7])],
  [['weekdays'], days('weekdays', [1, 2, 3, 4, 5])],
  ...WEEKDAYS.map((name, index): Entry => [[`${name.toLowerCase()}s`], days(`${name}s`, [index + 1])]),
];

const BY_FIRST_WORD = new Map<string, Entry[]>();
for (const [phrases, meaning] of PHRASES) {
  const firstOf = (phrase: string): string => phrase.replace(/ .*/, '');
  for (const word of new Set(phrases.map(firstOf))) {
    const own = phrases.filter((phrase) => firstOf(phrase) === word);
    BY_FIRST_WORD.set(word, [...(BY_FIRST_WORD.get(word) ?? []), [own, meaning]]);
  }
}

export const GRAMMAR_WORDS = new Set(
  [
    ...PHRASES.flatMap(([phrases, { kind }]) => (kind === 'single' ? [] : phrases)),
    ...COMPARISONS.flatMap(([, text]) => list(text)),
  ].filter((phrase) => !phrase.includes(' ')),
);

/** How a unit in a declaration may be spelled in a question. */
export const UNIT_NAMES = new Map(
  Object.entries({
    ...{ '°C': 'degrees celsius centigrade deg', '°F': 'degrees fahrenheit', m: 'meters metres', s: 'seconds' },
    ...{ min: 'minutes mins', h: 'hours', kg: 'kilograms kilos kgs', V: 'volts', kW: 'kilowatts', bbl: 'barrels' },
    fraction: 'rate',
  }),
);

const UNIT_STEMS = new Set([...UNIT_NAMES.values()].flatMap(wordsOf).map(({ stem }) => stem));

function thresholdAt(words: Word[], start: number): Found<Meaning> | undefined {
  const amount = (from?: number): (Found<number> & { percent: boolean }) | undefined => {
    if (from === undefined) return undefined;
    const half = phraseAt(words, from, ['half', 'half a']);
    const isOne = words[from]?.text === 'a' && UNIT_STEMS.has(words[from + 1]?.stem ?? '');
    const number = half
      ? { value: 0.5, end: half }
      : isOne
        ? { value: 1, end: from + 1 }
        : (numberAt(words, from) ?? numberAt(words, phraseAt(words, from, ['$', 'a', 'a $']) ?? from));
    const end = number && phraseAt(words, number.end, ['%', 'percent', 'per cent']);
    return number && { value: number.value, end: end ?? number.end, percent: end !== undefined };
  };
  const found = (
    tests: Test[],
    percent: boolean,
    end: number,
    needs?: 'comparative' | 'days left',
  ): Found<Meaning> => ({
    value: { kind: 'threshold', tests, percent, needs },
    end,
  });
  for (const [is, text] of COMPARISONS) {
    const limit = amount(phraseAt(words, start, list(text)));
    if (limit) return found([{ is, value: limit.value }], limit.percent, limit.end);
  }
  const than = amount(phraseAt(words, start, ['than']));
  if (than) return found([{ is: '>', value: than.value }], than.percent, than.end, 'comparative');
  const soon = phraseAt(words, start, ['within', 'within the next', 'in the next']);
  const count = soon ? (amount(soon) ?? { value: 1, end: phraseAt(words, soon, ['a']) ?? soon }) : undefined;
  const length = count && ['day', 'week'].indexOf(words[count.end]?.stem ?? '');
  if (count && length !== undefined && length >= 0)
    return found([{ is: '<=', value: count.value * (length ? 7 : 1) }], false, count.end + 1, 'days left');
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
  const isPaired = /\b(?:high|low)(?:s|est)? (?:and|,) (?:the )?(?:high|low|average|mean)(?:s|est)?\b/.test(
    texts.join(' '),
  );
  const isOfBucket =
    /^(?:high|low)s?$/.test(text) && /^(?:daily|weekly|monthly|today|yesterday)$/.test(words[index - 1]?.text ?? '');
  if ((isPaired && /^(?:high|low)(?:s|est)?$/.test(text)) || isOfBucket)
    return { kind: 'aggregate', aggregate: text.startsWith('h') ? 'maximum' : 'minimum' };
  const reaches = ['reach', 'reached', 'hit'].includes(text) && texts[0] === 'what';
  if (reaches && !numberAt(words, index + 1) && !texts.some((other) => /est$|^(?:peak|max|min)/.test(other)))
    return { kind: 'rank', toward: 'high' };
  const asksDegree = texts[0] === 'how' && !['many', 'much', 'often', 'do', 'does', 'did', 'can'].includes(second);
  if (!asksDegree || ['off', 'up', 'down', 'better', 'worse'].includes(texts[index + 1] ?? '')) return undefined;
  if (!['get', 'gets', 'got', 'go', 'reach'].includes(text)) return undefined;
  return { kind: 'rank', toward: second === 'low' ? 'low' : second === 'bad' ? 'worst' : 'high' };
}

/** Words that say nothing elsewhere, but do in "room A" and "the record temperature". */
function isTelling(words: Word[], index: number): boolean {
  const { text, typed } = words[index] as Word;
  if (text === 'a') return (typed === 'A' && index > 0) || index === words.length - 1;
  return (
    extremeAt(words, index) !== undefined ||
    isBecoming(words, index) ||
    (text === 'record' && ['the', 'a', undefined].includes(words[index - 1]?.text))
  );
}

/** Whether a phrase has this meaning among its neighbours. */
function fits({ kind }: Meaning, words: Word[], start: number, end: number, now: DateTime): boolean {
  const text = words[start]?.text ?? '';
  if (kind === 'filler' && /^ok(?:ay)?$/.test(text)) return start === 0;
  if (kind === 'filler' && text === 'over' && thresholdAt(words, start)) return Boolean(spanAt(words, start + 1, now));
  if (kind === 'filler') return end - start > 1 || !isTelling(words, start);
  // "Change with the wind" is a relation, and "how much did it change" asks for a number.
  if (kind === 'trend' && /^(?:chang|var|improv|[id][ne]creas|declin|risen|fallen)/.test(text))
    return words[end]?.text !== 'with' && !words.some((_, index) => phraseAt(words, index, ['how much']));
  if (kind === 'versus' && text === 'between') return !numberAt(words, end) && !spanAt(words, end, now);
  if (kind === 'value' && text === 'weekend') return !spanAt(words, start, now);
  return true;
}

/** "Is it getting warmer?" */
function isBecoming(words: Word[], start: number): boolean {
  const next = words[phraseAt(words, start + 1, ['any']) ?? start + 1]?.text ?? '';
  return /^(?:getting|gotten|becoming|become)$/.test(words[start]?.text ?? '') && /^(?:more|less|.{3,}er)$/.test(next);
}

const DOERS = new Set(list('crew, crews, team, teams, folks, guys'));
const AUXILIARIES = new Set(list('should, must, can, could, will, do, does, did, has, have, had'));
const DEGREES = new Set(
  list('strongly, closely, tightly, heavily, greatly, significantly, noticeably, clearly, directly, badly'),
);
const RELATING = list(MARKERS.relation);

/** Words that say nothing in one place only: "should the crew …" but not "which crew", "how strongly" but not "strongly above". */
function isIdle(words: Word[], index: number): boolean {
  const text = (offset: number): string => words[index + offset]?.text ?? '';
  if (DOERS.has(text(0))) return ['the', 'our', 'my'].includes(text(-1)) && AUXILIARIES.has(text(-2));
  return DEGREES.has(text(0)) && words.some((_, start) => phraseAt(words, start, RELATING));
}

/** Everything that the words from `start` on can mean in any pipeline. */
export function grammarAt(words: Word[], start: number, now: DateTime): Found<Meaning>[] {
  const [span, number, extreme] = [spanAt(words, start, now), numberAt(words, start), extremeAt(words, start)];
  const back = stepBackAt(words, start);
  const found: (Found<Meaning> | undefined)[] = [
    span && {
      value: { kind: 'span', span: span.value, back: back?.end === span.end ? back.value : undefined },
      end: span.end,
    },
    back && !span ? { value: { kind: 'span', span: {}, back: back.value }, end: back.end } : undefined,
    isBecoming(words, start) ? { value: { kind: 'trend' }, end: start + 1 } : undefined,
    number && { value: { kind: 'number', value: number.value }, end: number.end },
    isIdle(words, start) ? { value: { kind: 'filler' }, end: start + 1 } : undefined,
    thresholdAt(words, start),
    extreme && { value: extreme, end: start + 1 },
    ...(BY_FIRST_WORD.get(words[start]?.text ?? '') ?? []).map(([phrases, value]) => {
      const end = phraseAt(words, start, phrases);
      return end && fits(value, words, start, end, now) ? { value, end } : undefined;
    }),
  ];
  return found.filter((each) => each !== undefined);
}
