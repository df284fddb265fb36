/** Metrics and groupings as the engine sees them. */
import type { Bucket } from './metric.js';
import type { Model, Source } from './resolved.js';

interface Words {
  name: string;
  label: string;
  description: string;
  synonyms: string[];
}

/** One way to compute a metric. */
export interface Formula {
  table: Source | Model;
  sql: string;
  /** Null for a table that has no time: it shows how things stand. */
  time: string | null;
  finest?: Bucket;
}

/** The rows behind a metric. */
export interface List extends Pick<Formula, 'table' | 'time'> {
  where?: string;
  /** Column → unit. */
  columns: Record<string, string>;
  order: string;
  each: string[];
  limit: number;
}

export interface Metric extends Words {
  /** `from`, then each of `finer`. */
  formulas: [Formula, ...Formula[]];
  where?: string;
  /** Empty unless it is a state. */
  latest: string[];
  unit: string;
  good?: 'high' | 'low';
  with: string[];
  opposites: string[];
  list?: List;
  relates?: [string[], string[]];
  by?: string;
  current?: Source | Model;
}

export interface Grouping extends Words {
  column: string;
  /** Empty where the column itself tells things apart. */
  key: string[];
  from?: Source | Model;
  values: Record<string, string[]>;
}

export function columnNamesOf(table: Source | Model): string[] {
  if (table.kind === 'model') return Object.keys(table.columns);
  return [...new Set([...table.columns, ...table.derive].map(({ name }) => name))];
}

export function keyNamesOf(table: Source | Model): string[] {
  return table.kind === 'model' ? table.grain : table.key;
}

/** Whether a table has the grouping, or can look it up. */
export function appliesTo({ column, key, from }: Grouping, table: Source | Model): boolean {
  const has = (name: string): boolean => columnNamesOf(table).includes(name);
  return key.every(has) && (has(column) || (from !== undefined && keyNamesOf(from).every(has)));
}

/** `heat_rate` → `Heat rate`. */
export function labelOf(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll('_', ' ');
}
