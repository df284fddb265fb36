/** What a run of words can mean. */
import type { MetricQuery } from '../metrics/query.js';
import type { Bucket } from '../schemas/metric.js';
import type { Metric } from '../schemas/resolved-metrics.js';
import type { Span } from './times.js';

export type Comparison = NonNullable<MetricQuery['having']>[number]['is'];
export type Aggregate = 'mean' | 'total' | 'maximum' | 'minimum' | 'median';
export type End = 'high' | 'low' | 'best' | 'worst';

/** Words that carry no value of their own. */
export type Marker =
  | 'filler'
  | 'which'
  | 'how many'
  | 'when'
  | 'by'
  | 'and'
  | 'versus'
  | 'not'
  | 'none'
  | 'trend'
  | 'latest'
  | 'first'
  | 'sort'
  | 'relation'
  | 'occasions'
  | 'combined'
  | 'single'
  | 'pipeline';

export interface Test {
  is: Comparison;
  value: number;
}

export type Meaning =
  | { kind: Marker }
  /** `opposite` where the word stands for its low values; `degree` for "warmest" and "warmer".
   * `partOf` holds the phrases, as stems, of which it is one word, where the others stand elsewhere. */
  | { kind: 'metric'; metric: Metric; opposite?: boolean; degree?: 'most' | 'more'; partOf?: string[][] }
  /** A word from the declaration of a metric that another term names: "produce" beside "units". */
  | { kind: 'echo'; stem: string }
  /** One of the two things that a metric relates. */
  | { kind: 'side'; phrase: string }
  | { kind: 'grouping'; grouping: string }
  /** `values` are for the filter, and `shown` for people. */
  | { kind: 'value'; grouping: string; values: string[]; shown: string }
  /** `implied` for "daily", which needs no "by". */
  | { kind: 'bucket'; bucket: Bucket; implied?: boolean }
  /** `back` is for "the week before", which needs another time to count from. */
  | { kind: 'span'; span: Span; back?: Partial<Record<string, number>> }
  | { kind: 'aggregate'; aggregate: Aggregate }
  | { kind: 'rank'; toward: End; comparative?: boolean; sorts?: boolean }
  /** `needs` a comparative before it ("colder than 5"), or a metric that counts days down ("within 5 days"). */
  | { kind: 'threshold'; tests: Test[]; percent: boolean; needs?: 'comparative' | 'days left' }
  | { kind: 'number'; value: number };

export type Term = Meaning & {
  start: number;
  end: number;
  /** In lower case. */
  text: string;
  /** Of the readings that make sense, the cheapest is taken. A term costs about 1, so long phrases win. */
  cost: number;
  /** Whether a word of it was taken for a typo. */
  corrected?: boolean;
  /** Whether it is only a synonym, and shares no word with the name. */
  loose?: boolean;
};

export type TermOf<Kind extends Term['kind']> = Term & { kind: Kind };

/** A question, or one reading of it, cannot be answered. The message is for whoever asked. */
export class Declined extends Error {}

export function decline(why: string): never {
  throw new Declined(why);
}
