/** Which way a reading ranks, if it does. */
import type { Figure } from './figures.js';
import { isAmount, lower } from './measures.js';
import { type Roles, puzzled } from './roles.js';
import { type Aggregate, decline } from './terms.js';

export interface Ranking {
  descending: boolean;
  /** Where in the question it is said. */
  start: number;
  /** "More than", "warmer": it needs two things to compare. */
  comparative?: boolean;
  /** All are wanted, in order. */
  sorts?: boolean;
  /** Set where "maximum" or "minimum" is all that says so. */
  aggregate?: Aggregate;
}

export function rankingOf(roles: Roles, figures: Figure[]): Ranking | undefined {
  const { metric, terms, aggregates } = figures.at(-1) as Figure;
  const adjective = terms.find(({ degree }) => degree) ?? terms.find(({ opposite }) => opposite);
  const said = roles.all('rank');
  // In "the top 3 coldest", "top" only announces the number.
  const isTopIdle = said.length > 1 || adjective?.degree === 'most';
  const [rank, another] = said.filter(({ text }) => !(text === 'top' && isTopIdle));
  if (another) puzzled(another);
  if (figures.slice(0, -1).some((figure) => figure.terms.some(({ degree }) => degree)))
    decline('I can rank by one metric at a time.');
  const sorter = roles.all('sort')[0];
  const [, second] = terms.filter(({ degree }) => degree);
  if (adjective && second && !(sorter && roles.beside(adjective, 1) === second)) puzzled(second);
  const sorts = Boolean(sorter ?? rank?.sorts);

  if (rank) {
    const { toward, start, comparative } = rank;
    if (adjective?.degree === 'most') puzzled(rank);
    if (toward === 'high' || toward === 'low')
      return {
        descending: (toward === 'high') !== Boolean(adjective?.opposite),
        start,
        comparative,
        sorts,
      };
    if (!metric.good) decline(`Neither end of ${lower(metric.label)} is the ${toward}. Say "highest" or "lowest".`);
    return { descending: (metric.good === 'high') === (toward === 'best'), start, comparative, sorts };
  }
  const hasSubject = roles
    .all('grouping', 'bucket')
    .some((term) => !roles.isPlace(term) && roles.beside(term, -1)?.kind !== 'by');
  if (adjective && (adjective.degree || (hasSubject && !roles.has('threshold')))) {
    if (!adjective.degree && roles.has('how many')) decline(`Say from what value on, such as "below 50".`);
    return { descending: !adjective.opposite, start: adjective.start, sorts, comparative: adjective.degree === 'more' };
  }
  const extreme = roles.all('aggregate').find(({ aggregate }) => aggregate === 'maximum' || aggregate === 'minimum');
  const isAsked = roles.axes().asked.length > 0 || roles.has('when') || (isAmount(metric) && roles.has('bucket'));
  if (extreme && isAsked && aggregates.length === 1 && !roles.has('threshold'))
    return { descending: extreme.aggregate === 'maximum', start: extreme.start, aggregate: extreme.aggregate };
  // "Machines by defect rate".
  const byMetric = roles
    .all('by')
    .find((term) => term.text === 'by' && roles.beside(term, 1, 'aggregate', 'how many')?.kind === 'metric');
  const term = sorter ?? byMetric;
  return term && { descending: true, start: term.start, sorts: true };
}
