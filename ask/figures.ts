/** Which metrics a reading asks for. */
import type { Metric } from '../schemas/resolved-metrics.js';
import type { Pipeline } from '../schemas/resolved.js';
import { isAmount, isMeasured, lower, natureOf, singleValues } from './measures.js';
import { type Roles, puzzled } from './roles.js';
import { type Aggregate, type Term, type TermOf, decline } from './terms.js';
import { echoesOf } from './vocabulary.js';
import { stemOf } from './words.js';

export interface Figure {
  metric: Metric;
  aggregates: Aggregate[];
  /** The terms that name it. */
  terms: TermOf<'metric'>[];
  /** Whether one record is meant, and not a mean or a sum: "the highest reading", "the costliest repair". */
  single?: boolean;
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
    // "Turbidity readings above 10" are "readings with turbidity above 10".
    if (
      !known &&
      previous &&
      last?.end === term.start &&
      roles.has('threshold') &&
      isRowCountOf(term.metric, previous.metric)
    ) {
      figures.unshift({ ...plain(term.metric), terms: [term] });
      continue;
    }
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
  for (const figure of figures) checkParts(figure, roles);
  markSingles(pipeline, reading, roles, figures);
  return figures;
}

/** Words that stand apart name a metric only if all of one phrase are taken for it. */
function checkParts({ terms }: Figure, roles: Roles): void {
  const stems = terms.flatMap(({ text }) => text.split(' ').map(stemOf));
  for (const term of terms.filter(({ partOf }) => partOf)) {
    const isWhole = term.partOf?.some((phrase) => phrase.every((stem) => stems.includes(stem)));
    if (!isWhole || roles.beside(term, 1)?.kind === 'and') puzzled(term);
  }
}

function markSingles({ metrics }: Pipeline, reading: Term[], roles: Roles, figures: Figure[]): void {
  const isCounted =
    roles.has('how many') ||
    roles.has('occasions') ||
    roles.all('rank').some(({ text }) => /^(?:most|least|few|more|less)/.test(text));
  for (const term of roles.all('single')) {
    const [figure, another] = figures;
    const isNoun = term.text !== 'single';
    if (!figure || another || (isNoun && (isCounted || isAmount(figure.metric)))) puzzled(term);
    if (!isNoun && roles.beside(term, 1)?.kind === 'bucket') continue;
    // "The temperature readings" are a series, and no one figure stands for them.
    const isNarrowed = roles.all('rank', 'aggregate', 'latest', 'threshold', 'trend', 'bucket').length > 0;
    if (!isNarrowed && !figure.terms.some(({ degree }) => degree)) puzzled(term);
    figure.single = true;
  }
  for (const figure of figures) {
    const last = figure.terms.at(-1);
    const noun = reading.find(({ start, kind }) => start === last?.end && kind === 'echo');
    // "The biggest wave" is one wave, and so is the biggest "ever". "The hottest day ever" is a day.
    const isOne = figure.terms.some(({ text }) => figure.metric.synonyms.includes(`${text}s`));
    const isRecord = reading.some(({ text }) => /^(?:ever|on record|of all time)$/.test(text)) && !roles.has('bucket');
    if (isMeasured(figure.metric) && (isOne || isRecord)) figure.single = true;
    const counts = metrics.filter((metric) => isRowCountOf(metric, figure.metric));
    if (noun && counts.some(({ synonyms }) => synonyms.includes(`${noun.text}s`))) figure.single = true;
  }
}
