import type { MetricDefinitions } from 'cupel';

export type Metric = MetricDefinitions[string];

/** Fractions of which more is better, and less. */
export const higher = { unit: 'fraction', good: 'high' } as const;
export const lower = { unit: 'fraction', good: 'low' } as const;
