/** What a question splits by, and what it ranks, tests or compares. */
import { isCalendar } from '../metrics/plan.js';
import { TIME } from '../schemas/metric.js';
import type { Draft } from './draft.js';
import { isAmount } from './measures.js';
import { type Axis, isPlural, puzzled } from './roles.js';
import { decline } from './terms.js';

const nameOf = (axis: Axis): string => (axis.kind === 'bucket' ? TIME : axis.grouping);

/** Of several nouns that could be the subject, only "who" or "where" stands out. */
function soleOf([first, second]: Axis[]): Axis[] {
  if (first && second && nameOf(first) !== nameOf(second) && !/^wh(?:o|ere)$/.test(first.text))
    decline(`I cannot tell whether this asks for "${first.text}" or "${second.text}". Begin with "which".`);
  // In "who were the top operators", the noun says how many.
  if (first && second && nameOf(first) === nameOf(second) && /^wh(?:o|ere)$/.test(first.text)) return [second];
  return first ? [first] : [];
}

/** Returns the terms of the subject. */
export function chooseAxes({ roles, figures, ranking, intent }: Draft): Axis[] {
  const { splits, asked, mentioned } = roles.axes();
  const isTested = roles.has('threshold') || roles.has('none');
  const compared = intent.filters.filter(({ shown, not }) => shown.length > 1 && !not).map(({ grouping }) => grouping);
  const hasPair = compared.length > 0 || intent.spans.length > 1;
  const wantsSubject = Boolean(ranking) || isTested || (roles.has('versus') && !hasPair && figures.length === 1);
  const subject = [...asked];
  // In "over 2 hours" and "a grade above 3", the noun belongs to the threshold.
  const isLimit = (term: Axis): boolean =>
    roles.beside(term, -1)?.kind === 'threshold' || (roles.beside(term, 1)?.kind === 'threshold' && !isPlural(term));
  const candidates = mentioned.filter((term) => !roles.isPlace(term) && !isLimit(term));
  mentioned.filter((term) => !roles.isPlace(term) && isLimit(term)).forEach(puzzled);
  // "Of our plants, which one …" names its subject elsewhere.
  const which =
    asked.length === 0 && !hasPair ? roles.all('which').find(({ text }) => text.startsWith('which')) : undefined;
  const named = mentioned.filter(({ kind }) => kind === 'grouping');
  if (which && wantsSubject)
    subject.push(
      ...(named.length === 1 ? [...named, ...candidates.filter(({ kind }) => kind === 'bucket')] : puzzled(which)),
    );
  else if (wantsSubject && asked.length === 0 && !(ranking?.comparative && hasPair))
    subject.push(...soleOf(candidates));
  if (wantsSubject && !ranking && subject.length + splits.length === 0 && !isTested)
    subject.push(...mentioned.slice(0, 1));
  // "The top 3 by yield, of all machines".
  if (ranking && subject.length === 0 && roles.has('number')) subject.push(...soleOf(named.filter(isPlural)));
  // "The highest daily output" ranks days.
  const [figure] = figures;
  const isOfAmount = figure && isAmount(figure.metric);
  // "Which makes the most per day" ranks by the daily mean.
  const isRate = (term: Axis): boolean => term.kind === 'bucket' && roles.beside(term, -1)?.text === 'per';
  if (ranking && isOfAmount && subject.length > 0 && figure.aggregates.length === 0 && splits.some(isRate))
    figure.aggregates = ['mean'];
  const isMeanOverTime = isOfAmount && figure.aggregates.includes('mean') && subject.length > 0;
  for (const term of roles.all('by'))
    if (term.text === 'every' && !ranking && subject.length > 0)
      decline('I cannot test whether something holds every time.');
  if (ranking && !isMeanOverTime)
    subject.push(...splits.filter((term) => term.kind === 'bucket' && term.implied && term.start > ranking.start));
  for (const term of mentioned.filter((each) => !subject.includes(each))) {
    if (term.kind === 'bucket' || isCalendar(term.grouping) || roles.wordBefore(term) === 'what') puzzled(term);
    intent.mentioned.push(nameOf(term));
  }

  const axes = [...subject, ...splits];
  const buckets = new Set(axes.flatMap((term) => (term.kind === 'bucket' ? term.bucket : [])));
  if (buckets.size > 1) decline(`I can split by ${[...buckets].join(' or by ')}, but not by both.`);
  [intent.bucket] = buckets;
  const isSummed = roles.has('combined') || figures.some(({ aggregates }) => aggregates.includes('total'));
  intent.subject = [...new Set(subject.map(nameOf))];
  if (intent.subject.length === 0 && ranking) intent.subject = compared;
  const only = intent.filters.find(
    ({ grouping, values, not }) => intent.subject.includes(grouping) && values.length === 1 && !not,
  );
  if (ranking && only) decline(`There is nothing to rank ${only.shown.join()} against.`);
  intent.by = [
    ...new Set([...axes.map(nameOf), ...(isSummed && !roles.has('versus') && !ranking ? [] : compared)]),
  ].filter((name) => name !== TIME);
  if (roles.has('combined') && intent.spans.length > 1)
    decline('Give the time as one range, such as "from May to June".');

  for (const term of roles.all('by')) {
    const next = roles.beside(term, 1, 'value');
    const sorts =
      term.text === 'by' &&
      (next?.kind === 'metric' || next?.kind === 'aggregate' || next?.kind === 'how many' || next?.kind === 'rank');
    const isAgent = term.text === 'by' && roles.beside(term, 1)?.kind === 'value';
    if (!splits.includes(next as Axis) && !(sorts && ranking) && !isAgent) puzzled(term);
  }
  const needsPair = ranking?.comparative || roles.all('versus').some(({ text }) => text === 'than');
  const comparesSubject = intent.subject.every((name) => compared.includes(name));
  if (
    needsPair
      ? !hasPair || !comparesSubject
      : roles.has('versus') &&
        !hasPair &&
        figures.length === 1 &&
        (axes.length === 0 || intent.filters.some(({ grouping }) => intent.by.includes(grouping)))
  )
    decline('A comparison needs two values of one kind, or two times.');
  return subject;
}
