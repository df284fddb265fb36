/** Which fields tell one station or device from another, and how often each reports. */
import { DAY, HOUR, MINUTE } from '../schemas/duration.js';
import type { EventTime } from './event-time.js';
import type { Field } from './fields.js';
import { snakeCase } from './naming.js';
import { type Sample, fieldSql } from './sample.js';

const THINGS =
  'station|device|sensor|site|location|logger|machine|node|meter|probe|buoy|beach|room|tag|channel|host|asset|' +
  'turbine|well|plant|vehicle|serial|mac|imei|eui|metric|parameter|variable';
const NAMES_A_DEVICE = new RegExp(`(^|_)(${THINGS})(_?(id|name|no|nr|number|code|key))?$`);
const NAMES_AN_ID = /(^|_)(id|name|no|number|code)$/;

/** The share of readings that may repeat a key, as when a clock is set back, before a column must be missing from it. */
const TOLERATED = 0.02;
const MOST_CANDIDATES = 30;

function repeats(field: Field): boolean {
  return field.distinct <= field.filled / 2;
}

export function namesADevice(field: Field): boolean {
  const name = snakeCase(field.header);
  if (field.filled === 0 || field.numbers > field.wholeNumbers) return false;
  if (name === 'id') return repeats(field);
  // A column of numbers called `sensor` or `outdoor_meter` may as well hold what it measured.
  const isLabel = field.numbers < field.filled || NAMES_AN_ID.test(name) || (repeats(field) && !name.includes('_'));
  return NAMES_A_DEVICE.test(name) && isLabel;
}

function hashOf(fields: Field[]): string {
  return `cityHash64(${['0', ...fields.map(({ header }) => fieldSql(header))].join(', ')})`;
}

/** For each set of fields, how many different readings they tell apart together with the time. */
async function readingsBy(sample: Sample, time: EventTime, sets: Field[][]): Promise<number[]> {
  const counts = sets.map((fields) => `uniqExact(cityHash64(assumeNotNull(micros), ${hashOf(fields)}))`);
  const [row] = await sample.rows<{ counts: number[] }>(`SELECT [${counts.join(', ')}] AS counts FROM (${time.rows})`);
  return row?.counts ?? [];
}

/** The fields that name a device; then, while readings still share a key, whichever label parts the most of them. */
export async function seriesOf(sample: Sample, time: EventTime, fields: Field[]): Promise<Field[]> {
  const isLabel = (field: Field): boolean =>
    field.numbers < field.filled / 2
      ? repeats(field) || field.distinct <= 10
      : NAMES_AN_ID.test(snakeCase(field.header));
  const named = fields.filter(namesADevice).sort((a, b) => b.distinct - a.distinct);
  const labels = fields.filter((field) => field.distinct > 1 && isLabel(field));
  const series = named.slice(0, 1);
  for (;;) {
    const candidates = [...new Set([...named, ...labels])].filter((f) => !series.includes(f)).slice(0, MOST_CANDIDATES);
    if (candidates.length === 0) break;
    const sets = [fields, series, ...candidates.map((field) => [...series, field])];
    const [all = 0, now = 0, ...counts] = await readingsBy(sample, time, sets);
    const gains = candidates.map((field, index) => ({ field, gain: (counts[index] ?? 0) - now }));
    const next =
      gains.find(({ field, gain }) => gain > 0 && named.includes(field)) ??
      gains.filter(({ gain }) => gain > Math.max(1, TOLERATED * all)).sort((a, b) => b.gain - a.gain)[0];
    if (!next) break;
    series.push(next.field);
  }
  return fields.filter((field) => series.includes(field));
}

/** How many readings would be replaced by another with the same key, if that is more than a few. */
export async function lostReadings(sample: Sample, time: EventTime, key: Field[], fields: Field[]): Promise<number> {
  const [all = 0, kept = 0] = await readingsBy(sample, time, [[...key, ...fields], key]);
  return all - kept > TOLERATED * all ? all - kept : 0;
}

/**
 * The seconds that a reading holds: the step within which nine in ten of a device's readings follow, so that jitter
 * costs no coverage and an outage does. Undefined if no device reports twice.
 */
export async function holdOf(sample: Sample, time: EventTime, series: Field[]): Promise<number | undefined> {
  const [steps] = await sample.rows<{ gaps: number; median: number; most: number }>(`
    SELECT count() AS gaps, quantileExactLow(0.5)(gap) AS median, quantileExact(0.9)(gap) AS most FROM (
      SELECT (at - lagInFrame(at, 1, at) OVER (PARTITION BY series ORDER BY at ROWS 1 PRECEDING)) / 1e6 AS gap
      FROM (SELECT DISTINCT ${hashOf(series)} AS series, assumeNotNull(micros) AS at FROM (${time.rows}))
    ) WHERE gap > 0`);
  if (!steps?.gaps) return undefined;
  const seconds =
    steps.most > 1.5 * steps.median && steps.gaps < 100 ? steps.median : Math.min(steps.most, 3 * steps.median);
  const unit = seconds > 6 * HOUR ? HOUR : seconds > 10 * MINUTE ? MINUTE : 1;
  return Math.min(Math.ceil(seconds / unit) * unit, DAY);
}
