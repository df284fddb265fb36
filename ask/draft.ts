import type { Metric } from '../schemas/resolved-metrics.js';
import type { Pipeline } from '../schemas/resolved.js';
import type { Figure } from './figures.js';
import type { Intent } from './intent.js';
import { natureOf } from './measures.js';
import type { Ranking } from './ranking.js';
import type { Roles } from './roles.js';

/** An intent in the making, and what it is made from. */
export interface Draft {
  pipeline: Pipeline;
  roles: Roles;
  figures: Figure[];
  ranking?: Ranking;
  intent: Intent;
}

/** Whether the question leaves it open if a mean or a single value is meant. */
export function isUnqualified({ figures }: Draft): boolean {
  const metric = figures[0]?.metric;
  const isSeries = metric?.formulas[0].time && metric.latest.length === 0 && metric.unit !== 'fraction';
  const saysMean = figures[0]?.terms.some(({ text }) => /\b(?:mean|average|avg)\b/.test(text));
  return Boolean(isSeries) && !saysMean && natureOf(metric as Metric) === 'mean' && figures[0]?.aggregates.length === 0;
}

/** "When" is a day, unless the question is about one day or asks for the time. */
export function bucketOfWhen({ roles, intent }: Draft): 'hour' | 'day' {
  const isShort = intent.spans.some(({ from, to }) => from && to && to <= from.plus({ day: 1 }));
  return isShort || roles.all('when').some(({ text }) => text === 'what time') ? 'hour' : 'day';
}
