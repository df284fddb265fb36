/** What the browser is sent. */
import type { Freshness } from '../metrics/freshness.js';
import type { ResultColumn } from '../metrics/query.js';
import type { Page } from '../schemas/dashboard.js';
import type { Bucket } from '../schemas/metric.js';

/** Half-open, in milliseconds since 1970. */
export interface Period {
  from: number;
  to: number;
}

export interface PageLayout extends Omit<Page, 'filters'> {
  filters: { name: string; label: string }[];
}

export interface PageState {
  range: Period;
  /** The time of the latest data that the page reads; its day, where that is all that is known. Null while there is none. */
  latest: number | string | null;
}

export interface PanelColumn extends ResultColumn {
  description?: string;
  /** The columns that tell two things with one name apart. */
  key?: string[];
}

export type PanelRow = Record<string, unknown>;

export interface PanelAnswer {
  columns: PanelColumn[];
  rows: PanelRow[];
  /** With its values written in. */
  sql: string;
  /** Null where the panel shows how things stand, whatever the range. */
  range: Period | null;
  bucket?: Bucket;
  /** Where the rows are not all that was asked for: a filter that does not apply, a cut to the worst twelve. */
  notes: string[];
  freshness: Freshness;
  /** Set where each row is a gold row: its model, and the columns that identify it. */
  trace?: { model: string; key: string[] };
}
