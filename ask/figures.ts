/** Which metrics a reading asks for. */
import type { Metric } from '../schemas/resolved-metrics.js';
import type { Pipeline } from '../schemas/resolved.js';
import { lower, natureOf, singleValues } from './measures.js';
import { type Roles, puzzled } from './roles.js';
import { type Aggregate, type Term, type TermOf, decline } from './terms.js';
import { echoesOf } from './vocabulary.js';

export interface Figure {
  metric: Metric;
  aggregates: Aggregate[];
  /** The terms that name it. */
  terms: TermOf<'metric'>[];
}

/** The metrics that relate what the question names. Each thing that it names must be related by one of them. */
function relations({ metrics }: Pipeline, roles: Roles): Metric[] {
  const sides = roles.all('side');
  const named = (phrases: string[]): boolean => sides.some(({ phrase }) => phrases.includes(phrase));
  const found = metrics.filter(({ relates }) => relates?.every(named));
  const isUsed = ({ phrase }: TermOf<'side'>): boolean => found.some(({ relates }) => relates?.flat().includes(phrase));
  if (found.length === 0 || !sides.every(isUsed) || roles.has('metric') || roles.has('aggregate'))
    decline('No metric says how those go together.');
  return found;
}

/** In "how many readings were above 40", the first metric only says that rows are to be counted. */
export function isRowCountOf(count: Metric, metric: Metric): boolean {
  const table = singleValues(metric)?.formula.table;
  const countsAll = (sql: string): boolean => /^count(?:\(\)|If\(ifNull\(true, false\)\))$/.test(sql);
  return (
    !count.where &&
    natureOf(count) !== 'mean' &&
    count.formulas.some((formula) => formula.table === table && countsAll(formula.sql))
  );
}

/** `inherited` are those of the question's earlier part. */
export function figuresOf(pipeline: Pipeline, reading: Term[], roles: Roles, inherited: Metric[]): Figure[] {
  const plain = (metric: Metric): Figure => ({ metric, aggregates: [], terms: [] });
  const figures = roles.has('relation') ? relations(pipeline, roles).map(plain) : [];
  if (!roles.has('relation')) roles.all('side').forEach(puzzled);

  for (const term of roles.all('metric')) {
    const [known, previous] = [figures.find(({ metric }) => metric === term.metric), figures.at(-1)];
    const last = previous?.terms.at(-1);
    const follows =
      last && roles.beside(term, -1, 'and', 'versus', 'aggregate') === last && roles.areJoined(last, term);
    if (!known && previous && !follows && !(roles.has('threshold') && isRowCountOf(previous.metric, term.metric)))
      decline(`I cannot tell whether this is about ${lower(previous.metric.label)} or ${lower(term.metric.label)}.`);
    if (known) known.terms.push(term);
    else figures.push({ ...plain(term.metric), terms: [term] });
  }
  if (figures.length === 0) figures.push(...inherited.map(plain));

  for (const term of roles.all('aggregate')) {
    const figure = figures.find(({ terms }) => terms.some(({ start }) => start > term.start)) ?? figures.at(-1);
    (figure ?? puzzled(term)).aggregates.push(term.aggregate);
  }
  // "Maximum temperature and humidity" asks for two maxima.
  for (const [index, figure] of figures.entries())
    if (figure.aggregates.length === 0) figure.aggregates = figures[index - 1]?.aggregates ?? [];

  const echoes = figures.map(({ metric }) => echoesOf(metric));
  for (const term of reading) if (term.kind === 'echo' && !echoes.some((stems) => stems.has(term.stem))) puzzled(term);
  return figures;
}
