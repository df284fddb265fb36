/** Which fields hold the event time, and how to read them. */
import { DAY, HOUR } from '../schemas/duration.js';
import { CupelError } from '../schemas/errors.js';
import { counted } from '../schemas/labels.js';
import type { Source } from '../schemas/resolved.js';
import { type Field, ORDERS, type Order, timeIn } from './fields.js';
import type { DateOrder, Stated } from './inferred.js';
import { listedIn, quoted, snakeCase } from './naming.js';
import { type Sample, fieldSql, withLayers } from './sample.js';

export interface EventTime extends Pick<Source, 'dateOrder' | 'epoch'> {
  fields: Field[];
  /** Whether any of the times has no offset. */
  isLocal: boolean;
  /** The sample's readable records, with `micros`: the time as if the clock showed UTC. */
  rows: string;
  notes: string[];
}

const NAMES_A_TIME = /time|date|epoch|unix|zeit|datum|fecha|hora|heure|^ts?$|^ts_|_ts$|_at$|^when$/;
const NAMES_BOOKKEEPING = /updat|modif|creat|receiv|ingest|upload|insert|export|label|install|calibrat/;
const WORDS: Record<DateOrder, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

export function namesATime({ header }: Field): boolean {
  return NAMES_A_TIME.test(snakeCase(header));
}

function timeFields(sample: Sample, fields: Field[]): Field[] {
  const mostly = (count: number, { filled }: Field): boolean => count > filled / 2 && filled > sample.records / 10;
  const isNumeric = (field: Field): boolean => mostly(field.numbers, field);
  const merit = (field: Field): number =>
    8 * Number(namesATime(field) || !isNumeric(field)) +
    4 * Number(!NAMES_BOOKKEEPING.test(snakeCase(field.header))) +
    2 * Number(field.filled > 0.9 * sample.records) +
    Number(field.withClock > 0);
  const [best] = fields
    .filter((field) => mostly(Math.max(...Object.values(field.times)), field))
    .sort((a, b) => merit(b) - merit(a));
  const clock = fields.find((field) => mostly(field.clocks, field) && (namesATime(field) || !isNumeric(field)));
  if (best) return best.withClock === 0 && clock ? [best, clock] : [best];

  const named = (name: string): Field[] => fields.filter(({ header }) => snakeCase(header) === name).slice(0, 1);
  const date = ['year', 'month', 'day'].flatMap(named);
  if (date.length === 3 && (clock || named('hour').length === 0)) return clock ? [...date, clock] : date;
  const seen = fields.slice(0, 8).map(({ header, example }) => `${quoted(header)} (${quoted(example)})`);
  throw new CupelError(
    'input',
    `${sample.label} has no column that reads as a time, such as 2024-01-31 12:00, 31.01.2024 or seconds since 1970. ` +
      `It has ${seen.join(', ')}${fields.length > 8 ? ', …' : ''}. If several columns make up the time, list them in --time.`,
  );
}

/** The whole column, as one order reads it. */
interface Trial {
  order: Order;
  valid: number;
  /** Equal where two orders give the same times. */
  digest: string;
  /** How often the next time is on the next day: within 6 hours, and within 24. */
  closeMidnights: number;
  midnights: number;
}

function timesSql(sample: Sample, fields: Field[], order: Order): string {
  const text = `concat(${fields.map(({ header }) => fieldSql(header)).join(", ' ', ")}, '')`;
  const reading = timeIn(order, 'moment');
  const rows = withLayers(`SELECT *, ${text} AS moment FROM ${sample.table}`, [reading]);
  return `SELECT names, texts, moment, toUnixTimestamp64Micro(${reading.value}) AS micros FROM (${rows})`;
}

async function trial(sample: Sample, fields: Field[], order: Order): Promise<Trial> {
  const midnights = (seconds: number): string =>
    `countIf(intDiv(micros, ${DAY}000000) != intDiv(before, ${DAY}000000) AND micros - before <= ${seconds}e6)`;
  const [found] = await sample.rows<Trial>(`
    SELECT '${order}' AS \`order\`, sum(n) AS valid, toString(sum(hash)) AS digest,
      ${midnights(6 * HOUR)} AS closeMidnights, ${midnights(DAY)} AS midnights
    FROM (
      SELECT *, lagInFrame(micros, 1, micros) OVER (ORDER BY micros ROWS 1 PRECEDING) AS before FROM (
        SELECT micros, count() AS n, sum(cityHash64(moment, micros)) AS hash
        FROM (SELECT moment, assumeNotNull(t.micros) AS micros FROM (${timesSql(sample, fields, order)}) AS t WHERE t.micros IS NOT NULL)
        GROUP BY micros
      )
    )`);
  return found as Trial;
}

/** A stray bad date settles nothing. Nor do twelve days in a row, which could be the firsts of twelve months. */
function settle(trials: Trial[]): { chosen: Trial; why?: string } | { open: Trial[] } {
  const most = Math.max(...trials.map(({ valid }) => valid));
  const [unstated, ...stated] = trials as [Trial, ...Trial[]];
  const possible = stated.filter(({ valid }) => valid >= 0.98 * most);
  if (possible.length > 1 && possible.every(({ digest }) => digest === unstated.digest)) return { chosen: unstated };
  const open = possible.filter(({ digest }, index) => possible.findIndex((other) => other.digest === digest) === index);
  if (open.length === 1 && open[0]) return { chosen: open[0], why: 'only that order gives valid dates throughout' };
  const leads = (one: Trial, count: 'closeMidnights' | 'midnights', least: number): boolean =>
    one[count] >= least && open.every((other) => other === one || 4 * other[count] < one[count]);
  const chosen = open.find((one) => leads(one, 'closeMidnights', 1) || leads(one, 'midnights', 13));
  return chosen ? { chosen, why: 'only in that order do the times advance evenly from day to day' } : { open };
}

function epochOf([field, ...others]: Field[]): Source['epoch'] {
  const digits = others.length === 0 && /^(1\d{9}(?:\d{3}){0,2})(?:\.\d+)?$/.exec(field?.example ?? '')?.[1]?.length;
  const isCompactDate = /^19\d{12}$/.test(field?.example ?? '');
  if (!digits || isCompactDate) return undefined;
  return digits === 10 ? 'seconds' : digits === 13 ? 'milliseconds' : 'microseconds';
}

export async function eventTimeOf(sample: Sample, all: Field[], stated: Stated): Promise<EventTime> {
  const fields = stated.time === undefined ? timeFields(sample, all) : listedIn('--time', stated.time, all);
  const headers = fields.map(({ header }) => quoted(header)).join(' and ');
  const example = quoted(fields.map((field) => field.example).join(' '));
  // What every order can read starts with its year, names its month, or is a count: the order makes no difference.
  const isPlain = fields.length === 1 && new Set(Object.values(fields[0]?.times ?? {})).size === 1;
  const plain = isPlain ? await trial(sample, fields, 'unstated') : undefined;
  const trials = await Promise.all(
    ORDERS.map(async (order) => (plain ? { ...plain, order } : trial(sample, fields, order))),
  );
  const most = Math.max(...trials.map(({ valid }) => valid));
  if (most === 0) throw new CupelError('input', `${sample.label}: ${headers}, such as ${example}, is no time.`);

  const given = trials.find(({ order }) => order === stated.dateOrder);
  const outcome = given ? { chosen: given } : settle(trials);
  if ('open' in outcome) {
    const choices = outcome.open.map(({ order }) => `--date-order ${order} (${WORDS[order as DateOrder]})`);
    throw new CupelError(
      'input',
      `${sample.label}: ${headers} has dates such as ${example}, and the file does not show their order. ` +
        `Add ${choices.join(' or ')}.`,
    );
  }
  const { order, valid } = outcome.chosen;
  if (given && valid < 0.9 * most) {
    const better = trials.findLast((other) => other.valid === most)?.order;
    throw new CupelError(
      'input',
      `${sample.label}: with --date-order ${order}, ${counted(most - valid, 'time')} in ${headers} would be invalid. ` +
        `They are valid with --date-order ${better}.`,
    );
  }

  const rows = `SELECT * FROM (${timesSql(sample, fields, order)}) WHERE micros IS NOT NULL`;
  const epoch = epochOf(fields);
  const hasOffset =
    "match(upper(moment), '([0-9 ](Z|UTC|GMT)|[0-9][:.T][0-9.,]+ ?([AP]M ?)?(UTC|GMT)?[+-][0-9:]{1,5})$')";
  const local = await sample.rows(`SELECT 1 FROM (${rows}) WHERE NOT ${hasOffset} LIMIT 1`);
  const dateOrder = order === 'unstated' ? undefined : order;
  const notes = [
    epoch && `${headers} is read as ${epoch} since 1970.`,
    dateOrder && 'why' in outcome && `Dates such as ${example} are read ${WORDS[dateOrder]}: ${outcome.why}.`,
    valid < sample.records && `A load will reject ${counted(sample.records - valid, 'record')} without a valid time.`,
  ].filter((note) => typeof note === 'string');
  return { fields, dateOrder, epoch, isLocal: !epoch && local.length > 0, rows, notes };
}
