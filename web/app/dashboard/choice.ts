/** What the reader has chosen, as it stands in the address. */
import { type Query, setQuery, withQuery } from '../parts/address.js';

export const RANGE = ['span', 'from', 'to'];

export const filterKey = (grouping: string): string => `only.${grouping}`;
export const bucketKey = (panel: string): string => `bucket.${panel}`;

/** An address of the API, with some of the page's parameters. */
export function withChoice(path: string, query: URLSearchParams, names: string[], more: Query = {}): string {
  return withQuery(path, { ...Object.fromEntries(names.map((name) => [name, query.getAll(name)])), ...more });
}

export function choosePeriod(from: string, to: string): void {
  setQuery({ span: null, from, to });
}
