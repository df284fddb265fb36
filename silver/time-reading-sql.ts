/**
 * SQL that reads times and dates, by stated formats only: ClickHouse's own parsers guess at the order of day and
 * month, roll 30 February over into March, and move a local time that does not exist.
 */
import { DAY } from '../schemas/duration.js';
import type { Source } from '../schemas/resolved.js';
import { literal } from '../warehouse/sql.js';
import type { Refusal } from './value-sql.js';

const ISO =
  '^(?:19|2[0-2])\\d\\d-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\\d|3[01])[T ](?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d' +
  '(?:\\.\\d+)?(?:Z|[+-](?:0\\d|1[0-4])(?::?[0-5]\\d)?)?$';

/** Three parts of a date; then hours, minutes, seconds, fraction, AM or PM; then Z, or an offset's sign, hours, minutes. */
const WRITTEN =
  '^(?:(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? )?(\\d{1,4}|[A-Z]{3,9})[-/. ]+(\\d{1,2}|[A-Z]{3,9})[-/., ]+(\\d{1,4})' +
  '(?:(?:T|,? +|_)(\\d{1,2})[:.](\\d\\d)(?:[:.](\\d\\d)(?:[.,](\\d+))?)?(?:[ \u00a0\u202f]*([AP])\\.?M\\.?)?)?' +
  ' *(Z|UTC|GMT)?(?:([+-])(\\d\\d?)(?::?(\\d\\d))?)?$';

/** ISO 8601's basic form, 20240131T120000Z, and the same without the T. */
const COMPACT = '^((?:19|20)\\d\\d)(\\d\\d)(\\d\\d)(?:[T ]?(\\d\\d):?(\\d\\d):?(\\d\\d))?($|[.Z+-].*)';

const MONTHS = 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER'.split(' ');
const MICROS = { seconds: 1e6, milliseconds: 1e3, microseconds: 1 };

export interface TimeReading {
  /** Layers of `expression AS name`. Each can use the names of those before it. */
  layers: string[][];
  value: string;
  /** Why text that is there has no value. The first that holds is the reason. */
  refusals: Refusal[];
  /** Seconds since 1970 as the clock on the wall showed them. */
  wall: string;
  /** How many seconds later the second instant is, in the hour that a clock shows twice; else 0. */
  repeat: string;
}

/** The order of a written date's parts: the source's where the text allows it, else the only one possible, else ''. */
function orderSql(parts: string, { dateOrder }: Source): string {
  const [a, b, c] = [1, 2, 3].map((index) => `${parts}[${index}]`);
  const named = (part = ''): string => `${part} >= 'A'`;
  const [first, second] = [`toUInt8OrZero(${a})`, `toUInt8OrZero(${b})`];
  const unstated = `multiIf(length(${c}) != 4, '', ${first} > 12 OR ${first} = ${second}, 'dmy', ${second} > 12, 'mdy', '')`;
  const dayFirst = dateOrder === 'ymd' ? `length(${c}) = 4` : '1';
  return `multiIf(${named(a)}, 'mdy', length(${a}) = 4, 'ymd', ${named(b)} AND ${dayFirst}, 'dmy',
    ${dateOrder ? literal(dateOrder) : unstated})`;
}

/** A written time as ISO 8601, which is then checked like any other. */
function rewrittenSql(parts: string, order: string): string {
  const part = (index: number): string => `${parts}[${index}]`;
  const two = (text: string): string => `if(length(${text}) > 2, ${text}, leftPad(${text}, 2, '0'))`;
  const year = `if(${order} = 'ymd', ${part(1)}, ${part(3)})`;
  const month = `if(${order} = 'mdy', ${part(1)}, ${part(2)})`;
  const day = `multiIf(${order} = 'ymd', ${part(3)}, ${order} = 'mdy', ${part(2)}, ${part(1)})`;
  const hour = `toUInt8OrZero(${part(4)})`;
  return `if(${order} = '', '', concat(
    multiIf(length(${year}) != 2, '', ${year} < '69', '20', '19'), ${year}, '-',
    ${two(`if(${month} >= 'A', toString(arrayFirstIndex(name -> startsWith(name, ${month}), ${literal(MONTHS)})), ${month})`)}, '-', ${two(day)}, ' ',
    ${two(`toString(multiIf(${part(8)} = '', ${hour}, ${hour} > 12, 99, ${hour} % 12 + 12 * (${part(8)} = 'P')))`)}, ':',
    ${two(part(5))}, ':', ${two(part(6))}, if(${part(7)} = '', '', '.'), ${part(7)},
    multiIf(${part(10)} != '', concat(${part(10)}, ${two(part(11))}, ${two(part(12))}), ${part(9)} != '', 'Z', '')))`;
}

/** A count since 1970 as ISO 8601. Without a stated unit, only lengths that cannot be a date like 2024013112 count. */
function epochSql(text: string, { epoch }: Source): { matches: string; iso: string } {
  const unit = epoch
    ? MICROS[epoch]
    : `multiIf(match(${text}, '^\\\\d{16}'), 1, match(${text}, '^\\\\d{13}'), 1000, 1000000)`;
  const pattern = epoch ? '^-?\\d{1,16}(?:\\.\\d{1,9})?$' : '^1\\d{9}(?:\\d{3}){0,2}(?:\\.\\d{1,9})?$';
  const micros = `toDecimal128OrZero(extract(${text}, ${literal(pattern)}), 9) * toInt32(${unit})`;
  const inRange = `abs(${micros}) < 9000000000000000`;
  return {
    matches: `match(${text}, ${literal(pattern)})`,
    iso: `if(${inRange}, concat(toString(fromUnixTimestamp64Micro(toInt64(if(${inRange}, ${micros}, 0)), 'UTC')), 'Z'), '')`,
  };
}

/** Reads the text in the column named `text`, which also starts the names of the steps in between. */
export function readTime(text: string, column: string, type: 'time' | 'date', source: Source): TimeReading {
  const step = (name: string): string => `${text}_${name}`;
  const [fast, parts, order, iso] = [step('fast'), step('parts'), step('order'), step('iso')];
  const [wall, offset] = [step('wall'), step('offset')];
  const spelled = `replaceOne(replaceRegexpOne(upper(${text}), ${literal(COMPACT)}, '\\\\1-\\\\2-\\\\3 \\\\4:\\\\5:\\\\6\\\\7'), ' ::', '')`;
  const epoch = epochSql(text, source);
  // With a scale of 0, this function reads any time before 1970 as 1970.
  const parsed = `toDateTime64OrNull(left(${iso}, 19), 3, 'UTC')`;
  const zone = `trimLeft(substring(${iso}, 20), '.0123456789')`;
  const minutes = `toInt32OrZero(substring(${zone}, 2, 2)) * 60 + if(length(${zone}) > 3, toInt32OrZero(right(${zone}, 2)), 0)`;
  const layers = [
    [`match(${text}, ${literal(ISO)}) AS ${fast}`],
    [`extractGroups(if(${fast} OR empty(${text}), '', ${spelled}), ${literal(WRITTEN)}) AS ${parts}`],
    [`if(empty(${parts}), '', ${orderSql(parts, source)}) AS ${order}`],
    [
      `if(${fast}, ${text}, extract(if(${epoch.matches}, ${epoch.iso}, ${rewrittenSql(parts, order)}), ${literal(ISO)})) AS ${iso}`,
    ],
    [
      `if(toDayOfMonth(${parsed}) = toUInt8OrZero(substring(${iso}, 9, 2)), toInt64(${parsed}), NULL) AS ${wall}`,
      `multiIf(${zone} = 'Z', 0, ${zone} = '', NULL, if(startsWith(${zone}, '-'), -60, 60) * (${minutes})) AS ${offset}`,
    ],
  ];
  const refusals: Refusal[] = [
    [
      `notEmpty(${parts}) AND ${order} = ''`,
      `${column} does not show the order of day, month and year: set the source's dateOrder to 'dmy', 'mdy' or 'ymd'`,
    ],
    [
      `${wall} IS NULL`,
      `${column} is not a valid ${type}${source.dateOrder ? ` (the source's dateOrder is '${source.dateOrder}')` : ''}`,
    ],
  ];
  if (!source.epoch) {
    refusals.unshift([
      `match(${text}, '^-?[0-9.]+$') AND empty(${parts})`,
      `${column} is a bare number: set the source's epoch to its unit`,
    ]);
  }
  if (type === 'date')
    return { layers, value: `toDate32(toDateTime64(${wall}, 0, 'UTC'))`, refusals, wall, repeat: '0' };

  const fraction = `if(substring(${iso}, 20, 1) = '.', toInt64OrZero(rightPad(extract(${iso}, '\\\\.(\\\\d{1,6})'), 6, '0')), 0)`;
  const instant = (seconds: string): string => `fromUnixTimestamp64Micro(${seconds} * 1000000 + ${fraction}, 'UTC')`;
  if (source.timeZone === 'UTC')
    return { layers, value: instant(`(${wall} - ifNull(${offset}, 0))`), refusals, wall, repeat: '0' };

  // The offsets of the day before and the day after are the only two that a local time can have.
  const [before, after, early, late] = [step('before'), step('after'), step('early'), step('late')];
  const offsetAt = (seconds: string): string =>
    `timeZoneOffset(toDateTime64(${seconds}, 0, ${literal(source.timeZone)}))`;
  const ifReal = (guess: string): string =>
    `if(${offsetAt(`${wall} - ${guess}`)} = ${guess}, ${wall} - ${guess}, NULL)`;
  layers.push(
    [`${offsetAt(`${wall} - ${DAY}`)} AS ${before}`, `${offsetAt(`${wall} + ${DAY}`)} AS ${after}`],
    [`${ifReal(before)} AS ${early}`, `${ifReal(after)} AS ${late}`],
  );
  refusals.push(['1', `${column} does not exist in ${source.timeZone}, whose clocks skip that time`]);
  return {
    layers,
    value: instant(`coalesce(${wall} - ${offset}, ${early}, ${late})`),
    refusals,
    wall,
    repeat: `if(${offset} IS NULL, ifNull(${late} - ${early}, 0), 0)`,
  };
}
