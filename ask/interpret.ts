/** From one reading's terms to an intent. A term that has no effect on the intent makes it decline. */
import { isFiner } from '../metrics/buckets.js';
import { TIME } from '../schemas/metric.js';
import type { Metric } from '../schemas/resolved-metrics.js';
import type { Pipeline } from '../schemas/resolved.js';
import { type Figure, figuresOf, isRowCountOf } from './figures.js';
import type { Intent } from './intent.js';
import { aggregated, extremeOf, isAmount, isMeasured, lower, natureOf, passing, withTime } from './measures.js';
import { type Ranking, rankingOf } from './ranking.js';
import { type Axis, Roles, isPlural, puzzled } from './roles.js';
import { type Term, type Test, decline } from './terms.js';
import { unitStems } from './vocabulary.js';
import { stemOf } from './words.js';

/** How many "the warmest beaches" are. */
const SEVERAL = 5;
const nameOf = (axis: Axis): string => (axis.kind === 'bucket' ? TIME : axis.grouping);

/** What the steps below share. */
interface Draft {
  pipeline: Pipeline;
  roles: Roles;
  figures: Figure[];
  ranking?: Ranking;
  intent: Intent;
}

/** `earlier` is the question's previous part, whose metric, filters and time carry over. */
export function interpret(pipeline: Pipeline, reading: Term[], earlier?: Intent): Intent {
  const roles = new Roles(reading);
  roles.checkConjunctions();
  const figures = figuresOf(pipeline, reading, roles, earlier?.named ?? []);
  const [filters, spans] = [roles.filters(), roles.spans()];
  const kept = earlier?.filters.filter(({ grouping }) => !filters.some((own) => own.grouping === grouping)) ?? [];
  const intent: Intent = {
    ...{ shape: 'figures', named: figures.map(({ metric }) => metric), metrics: [], subject: [], by: [], mentioned: [] },
    filters: [...kept, ...filters],
    spans: spans.length > 0 ? spans : (earlier?.spans ?? []),
    ...{ tests: [], trend: roles.has('trend') },
  };
  if (figures.length === 0) return members(roles, intent);

  const draft: Draft = { pipeline, roles, figures, intent, ranking: rankingOf(roles, figures) };
  const subject = chooseAxes(draft);
  chooseMetrics(draft);
  addTests(draft, reading);
  addRank(draft, subject);
  chooseShape(draft, subject);
  addLatest(draft);
  if (intent.shape === 'figures') intent.by = [...new Set([...intent.by, ...intent.named.flatMap(({ by }) => by ?? [])])];
  return intent;
}

/** "Which machines are there?" */
function members(roles: Roles, intent: Intent): Intent {
  const [asker, grouping, ...others] = roles.terms;
  const isAsked = asker?.kind === 'which' || asker?.kind === 'how many';
  if (!isAsked || grouping?.kind !== 'grouping' || !isPlural(grouping) || others.length > 0)
    decline('The question names no metric.');
  return { ...intent, shape: asker.kind === 'which' ? 'members' : 'member count', by: [grouping.grouping] };
}

/** Returns the terms of the subject. */
function chooseAxes({ roles, figures, ranking, intent }: Draft): Axis[] {
  const { splits, asked, mentioned } = roles.axes();
  const isTested = roles.has('threshold') || roles.has('none');
  const compared = intent.filters.filter(({ shown, not }) => shown.length > 1 && !not).map(({ grouping }) => grouping);
  const hasPair = compared.length > 0 || intent.spans.length > 1;
  const wantsSubject = Boolean(ranking) || isTested || (roles.has('versus') && !hasPair && figures.length === 1);
  const subject = [...asked];
  if (wantsSubject && asked.length === 0) subject.push(...mentioned.filter((term) => !roles.isPlace(term)).slice(-1));
  if (wantsSubject && !ranking && subject.length + splits.length === 0 && !isTested) subject.push(...mentioned.slice(0, 1));
  // "The highest daily output" ranks days.
  if (ranking) subject.push(...splits.filter((term) => term.kind === 'bucket' && term.implied && term.start > ranking.start));
  for (const term of mentioned.filter((each) => !subject.includes(each))) {
    if (term.kind === 'bucket') puzzled(term);
    intent.mentioned.push(nameOf(term));
  }

  const axes = [...subject, ...splits];
  const buckets = new Set(axes.flatMap((term) => (term.kind === 'bucket' ? term.bucket : [])));
  if (buckets.size > 1) decline(`I can split by ${[...buckets].join(' or by ')}, but not by both.`);
  [intent.bucket] = buckets;
  const isSummed = roles.has('combined') || figures.some(({ aggregates }) => aggregates.includes('total'));
  intent.subject = [...new Set(subject.map(nameOf))];
  if (intent.subject.length === 0 && ranking) intent.subject = compared;
  intent.by = [...new Set([...axes.map(nameOf), ...(isSummed && !roles.has('versus') && !ranking ? [] : compared)])].filter((name) => name !== TIME);
  if (roles.has('combined') && intent.spans.length > 1) decline('Give the time as one range, such as "from May to June".');

  for (const term of roles.all('by')) {
    const next = roles.beside(term, 1, 'value');
    const sorts = term.text === 'by' && (next?.kind === 'metric' || next?.kind === 'aggregate' || next?.kind === 'how many' || next?.kind === 'rank');
    const isAgent = term.text === 'by' && roles.beside(term, 1)?.kind === 'value';
    if (!splits.includes(next as Axis) && !(sorts && ranking) && !isAgent) puzzled(term);
  }
  const needsPair = ranking?.comparative || roles.all('versus').some(({ text }) => text === 'than');
  const comparesSubject = intent.subject.every((name) => compared.includes(name));
  if (needsPair ? !hasPair || !comparesSubject : roles.has('versus') && !hasPair && figures.length === 1 && (axes.length === 0 || intent.filters.some(({ grouping }) => intent.by.includes(grouping))))
    decline('A comparison needs two values of one kind, or two times.');
  return subject;
}

function chooseMetrics(draft: Draft): void {
  const { pipeline, roles, ranking, intent } = draft;
  const [first, second] = draft.figures;
  if (first && second && roles.has('threshold') && isRowCountOf(first.metric, second.metric)) draft.figures = draft.figures.slice(1);
  intent.metrics = draft.figures.flatMap(({ metric, aggregates }) => {
    const own = aggregates.filter((aggregate) => !(ranking?.aggregate === aggregate && !isMeasured(metric) && !pipeline.metrics.some(({ name }) => name === `max_${metric.name}`)));
    if (own.join() === 'mean' && isAmount(metric) && intent.bucket && !intent.subject.includes(TIME)) {
      intent.shape = 'mean';
      return metric;
    }
    if (own.length > 1 && !roles.has('and') && !roles.has('versus')) decline(`I cannot take the ${own.join(' of the ')}.`);
    return own.length > 0 ? own.map((aggregate) => aggregated(pipeline, metric, aggregate)) : metric;
  });
  intent.metrics = intent.metrics.filter(({ name }, index, all) => all.findIndex((other) => other.name === name) === index);
  if (intent.metrics.length > 1 && (ranking || roles.has('threshold') || roles.has('none') || intent.shape === 'mean'))
    decline('I can rank or test one metric at a time.');
}

/** Whether the question leaves it open if a mean or a single value is meant. */
function isUnqualified({ figures }: Draft): boolean {
  const metric = figures[0]?.metric;
  const isSeries = metric?.formulas[0].time && metric.latest.length === 0 && metric.unit !== 'fraction';
  return Boolean(isSeries) && natureOf(metric as Metric) === 'mean' && figures[0]?.aggregates.length === 0;
}

function addTests(draft: Draft, reading: Term[]): void {
  const { pipeline, roles, intent } = draft;
  const metric = intent.metrics[0] as Metric;
  const [threshold, another] = roles.all('threshold', 'none');
  const countsRecords = roles.has('occasions') || draft.figures.length < intent.named.length;
  if (another) puzzled(another);
  for (const term of roles.all('how many', 'occasions')) {
    const namesUnit = reading.some(({ text }) => text.split(' ').some((word) => unitStems(metric).includes(stemOf(word))));
    const fits = term.kind === 'occasions' || term.text === 'how often' ? isAmount(metric) && !metric.unit : isAmount(metric) || namesUnit || term.text === 'how much';
    if (!fits && !threshold) decline(`${metric.label} is not a count.`);
  }
  if (!threshold) return;
  if (threshold.kind === 'none') {
    if (!isAmount(metric) || intent.subject.length === 0 || roles.beside(threshold, 1, 'value')?.kind !== 'metric') puzzled(threshold);
    intent.tests = [{ is: '=', value: 0 }];
    return;
  }
  if (threshold.kind !== 'threshold') return;
  if (threshold.percent && !['fraction', '%'].includes(metric.unit)) decline(`${metric.label} is not a percentage.`);
  const inPercent = metric.unit === 'fraction' && (threshold.percent || threshold.tests.some(({ value }) => value > 1));
  const tests = threshold.tests.map(({ is, value }): Test => ({ is, value: inPercent ? Number(`${value}e-2`) : value }));
  if (tests.some(({ value }) => !Number.isFinite(value))) puzzled(threshold);

  const hasGroups = intent.subject.length + intent.by.length > 0 || intent.bucket || roles.has('when');
  if (countsRecords || (!hasGroups && isMeasured(metric) && isUnqualified(draft) && !roles.has('latest') && !roles.has('how many'))) {
    if (!isUnqualified(draft) && !isAmount(metric)) puzzled(threshold);
    intent.metrics = [passing(metric, tests)];
    return;
  }
  if (!hasGroups) decline(`Say what is to be ${threshold.text}, such as "which days".`);
  intent.tests = tests;
  // "Went above 40" is about any single value, unless the question says "on average".
  const [only] = tests.length === 1 && isUnqualified(draft) && !roles.has('latest') ? tests : [];
  if (only && only.is !== '=') intent.metrics = [extremeOf(pipeline, metric, only.is.startsWith('>') ? 'maximum' : 'minimum') ?? metric];
}

function addRank(draft: Draft, subject: Axis[]): void {
  const { pipeline, roles, ranking, intent } = draft;
  const metric = intent.metrics[0] as Metric;
  const [number, another] = roles.all('number');
  for (const term of roles.all('number')) {
    const [before, after] = [roles.beside(term, -1), roles.beside(term, 1, 'value')];
    const counts = subject.some(isPlural) && (before?.kind === 'rank' || after?.kind === 'rank' || subject.includes(after as Axis) || (after?.kind === 'metric' && after.degree));
    if (before?.kind === 'grouping' && before.end === term.start && !isPlural(before)) decline(`There is no ${before.text} ${term.text}.`);
    if (!ranking || !counts || another || !Number.isSafeInteger(term.value) || term.value < 1) puzzled(term);
  }
  if (!ranking) return;
  if (roles.has('when') && !intent.subject.includes(TIME)) {
    intent.subject.push(TIME);
    intent.bucket ??= 'day';
  }
  if (intent.spans.length > 1) {
    if (intent.subject.length > 0 || intent.bucket) decline('I can rank within one time range only.');
    if (ranking.comparative) return;
  }
  const { descending } = ranking;
  const isOpen = isUnqualified(draft) && intent.tests.length === 0 && !roles.has('latest');
  const extreme = extremeOf(pipeline, metric, descending ? 'maximum' : 'minimum');
  if (intent.subject.length > 0) {
    const isAll = ranking.sorts || subject.length === 0 && !roles.has('when');
    intent.rank = { descending, limit: number?.value ?? (isAll ? undefined : subject.some(isPlural) ? SEVERAL : 1) };
    if (isOpen && intent.rank.limit === 1) intent.peak = extreme;
  } else if (ranking.aggregate && natureOf(metric) === ranking.aggregate) {
    return;
  } else if (!ranking.sorts && extreme && draft.figures[0]?.aggregates.length === 0 && (!isAmount(metric) || intent.by.length === 0 && !intent.bucket)) {
    intent.metrics = [extreme];
  } else if (intent.by.length > 0 || intent.bucket) {
    intent.subject = [...intent.by, ...(intent.bucket ? [TIME] : [])];
    intent.rank = { descending };
  } else decline(`Say what to rank by ${lower(metric.label)}, such as "which day".`);
}

function chooseShape({ roles, ranking, figures, intent }: Draft, subject: Axis[]): void {
  const metric = intent.metrics[0] as Metric;
  const counter = subject[0] && roles.beside(subject[0], -1, 'value');
  const isPlain = !ranking && intent.tests.length === 0 && !intent.bucket && !intent.trend && intent.spans.length < 2;
  const isListed = intent.by.every((name) => (intent.subject.includes(name) && metric.list?.each.includes(name)) || intent.filters.some(({ grouping }) => grouping === name));
  const isFigure = roles.has('how many') || roles.has('occasions') || figures.some(({ aggregates }) => aggregates.length > 0);
  const asksWhenLast = roles.has('when') && (roles.has('latest') || roles.has('first')) && metric.formulas[0].time;
  if (metric.list && intent.metrics.length === 1 && isPlain && isListed && !isFigure && !asksWhenLast) {
    roles.all('first').filter(() => metric.formulas[0].time).forEach(puzzled);
    Object.assign(intent, { shape: 'list', mentioned: [...intent.mentioned, ...intent.by], by: [] });
    return;
  }
  if (intent.trend && (ranking || intent.subject.length > 0 && !roles.has('versus') || intent.tests.length > 0)) decline('I can show a trend, but not rank or test by one.');
  if (roles.has('when') && !ranking) {
    intent.bucket ??= 'day';
    intent.subject = [...new Set([...intent.subject, TIME])];
    intent.occurrence = roles.has('latest') ? 'last' : roles.has('first') ? 'first' : undefined;
  }
  if (!intent.occurrence) roles.all('first').forEach(puzzled);
  for (const term of roles.all('which')) if (intent.subject.length === 0 && !(intent.spans.length > 1 && ranking)) puzzled(term);
  if (intent.subject.length > 0 && !intent.rank && intent.tests.length === 0 && !roles.has('versus')) {
    if (!isAmount(metric) || intent.metrics.length > 1) decline(`Say what to look for in ${lower(metric.label)}: the highest, the lowest, or above or below a number.`);
    intent.tests = [{ is: '>', value: 0 }];
  }
  if (intent.shape === 'mean' && intent.tests.length > 0 && intent.subject.length === 0) decline('Say what is to be tested.');
  if (counter?.kind !== 'how many') return;
  // "How many hours of downtime" asks for a duration.
  const isDuration = /^(?:s|min|h|days?)$/.test(metric.unit) || (intent.bucket && isFiner(intent.bucket, 'day'));
  if (intent.subject.includes(TIME) && isDuration && !roles.has('threshold'))
    decline(`${metric.label} is not kept in ${intent.bucket}s.`);
  if (intent.rank || intent.shape === 'mean') puzzled(counter);
  intent.shape = 'count';
}

function addLatest({ pipeline, roles, intent }: Draft): void {
  const [term] = intent.occurrence ? [] : roles.all('latest');
  const series = intent.metrics.filter(({ formulas, latest }) => formulas[0].time && latest.length === 0);
  const isOpen = intent.spans.length === 0 && !intent.bucket && !intent.trend;
  if (isOpen && intent.named.some(({ current }) => current)) intent.latest = 'day';
  if (!term || series.length === 0 || intent.latest) return;
  if (intent.bucket || intent.trend || intent.spans.length > 1) puzzled(term);
  if (series.every(isMeasured) && intent.shape !== 'list') {
    intent.latest = 'value';
    const timed = intent.metrics.map(withTime);
    intent.metrics = [...timed.map(([metric]) => metric), timed[0]?.[1]].filter((metric) => metric !== undefined);
    // Each thing has a latest value of its own. The very latest would be that of just one of them.
    const main = pipeline.groupings[0]?.name;
    if (main && intent.by.length === 0) intent.by = [main];
  } else if (intent.spans.length > 0) {
    if (!/now|current/.test(term.text)) puzzled(term);
  } else if (/last|latest|recent|newest/.test(term.text) && series.some(isAmount) && intent.shape !== 'list') {
    decline(`For the last time, ask "when was the last …"; for an amount, give a day.`);
  } else intent.latest = 'day';
}
