import type { PanelColumn } from '../../../../dashboards/answer.js';
import type { Bucket } from '../../../../schemas/metric.js';
import { MONTHS } from '../values.js';
import type { Rows } from './drawing.js';
import { type Group, sortedGroups } from './series.js';

const STEPS: Partial<Record<Bucket, [months: number, days: number]>> = {
  day: [0, 1],
  week: [0, 7],
  month: [1, 0],
  quarter: [3, 0],
  year: [12, 0],
};

function nameOf(day: Date, bucket?: Bucket): string {
  const [year, month] = [day.getUTCFullYear(), day.getUTCMonth()];
  if (bucket === 'year') return String(year);
  if (bucket === 'quarter') return `Q${month / 3 + 1} ${year}`;
  return bucket === 'month' ? `${MONTHS[month]} ${year}` : `${day.getUTCDate()} ${MONTHS[month]}`;
}

/** The buckets in order. From a day up, one without rows keeps its place, so that a gap shows as a gap. */
export function periodsOf({ rows, bucket }: Rows, column: PanelColumn, zone: string): Group[] {
  const known = sortedGroups(rows, column, zone);
  const step = bucket && STEPS[bucket];
  if (!step) return known;
  const periods: Group[] = [];
  for (const day = new Date(known[0]?.name ?? NaN); day <= new Date(known.at(-1)?.name ?? NaN);) {
    const own = known.find(({ name }) => name === day.toISOString().slice(0, 10));
    periods.push({ name: nameOf(day, bucket), rows: own?.rows ?? [] });
    day.setUTCMonth(day.getUTCMonth() + step[0], day.getUTCDate() + step[1]);
  }
  return periods;
}
