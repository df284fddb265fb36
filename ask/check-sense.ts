/** Declines questions whose words all have a role, but which together ask for something else. */
import type { Draft } from './draft.js';
import { isAmount, lower } from './measures.js';
import { puzzled } from './roles.js';
import { type Term, decline } from './terms.js';

export function checkSense({ roles, figures, ranking, intent }: Draft, reading: Term[]): void {
  const text = reading.map((term) => term.text).join(' ');
  const metric = figures[0]?.metric;
  if (!metric) return;
  const isShare = /(?:\b(?:share|percent|percentage|proportion|fraction)|%) of /.test(text);
  if (isShare && /\b(?:c[ao]mes? from|account|responsible|of (?:the )?total)/.test(text))
    decline('I cannot work out a share of a total. Ask for the figure of each.');
  const isPast = /\b(?:did|how)\b/.test(text) || ranking;
  if (
    /(?<!\b(?:i|we) )\b(?:needs?|requires?)\b/.test(text) &&
    !isPast &&
    metric.formulas[0].time &&
    isAmount(metric) &&
    !metric.current
  )
    decline(`I know ${lower(metric.label)} of the past, and not what is needed now.`);
  if (
    /\bboth\b/.test(text) &&
    !ranking &&
    roles.axes().asked.length > 0 &&
    intent.filters.length + intent.spans.length > 0
  )
    decline('I can test one condition at a time.');
  for (const term of roles.all('bucket')) if (term.implied && roles.wordBefore(term) === 'how many') puzzled(term);
  if (/^list\b/.test(text) && !metric.list && roles.all('grouping', 'bucket', 'trend').length === 0)
    decline(`There is no list of ${lower(metric.label)}. Ask for it by day, or by a grouping.`);
}
