/** What a sample file shows of its source. It holds no code: the writers turn it into a pipeline. */
import type { ColumnType, Source } from '../schemas/resolved.js';

export type DateOrder = NonNullable<Source['dateOrder']>;
export type DecimalMark = NonNullable<Source['decimal']>;

/** What the user states, where a file cannot. Columns go by their header or their name. */
export interface Stated {
  timeZone?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** With commas between the columns. */
  key?: string;
  /** One column, or those that make up the time, with commas between them. */
  time?: string;
  encoding?: string;
  sheet?: string;
}

export interface InferredColumn {
  /** Safe in SQL and TypeScript without quotes. */
  name: string;
  /** The file's own headers: one, or the parts of a time. */
  headers: string[];
  /** The header without its unit. */
  label: string;
  unit?: string;
  type: ColumnType;
  /** Measures are summarised in gold. An index counts the file's rows. */
  role: 'time' | 'key' | 'measure' | 'index' | 'other';
  required: boolean;
  /** Numbers that mean "no value" here, and could be real in another column. */
  noValue: number[];
}

export interface Inferred extends Pick<Source, 'dateOrder' | 'epoch' | 'decimal' | 'encoding' | 'sheet'> {
  /** The sample's name, without its folder. */
  file: string;
  records: number;
  columns: InferredColumn[];
  time: string;
  key: string[];
  /** The columns that tell one station or device from another. */
  series: string[];
  /** The zone of days. */
  timeZone: string;
  /** The zone of the file's clock, where that is another. */
  clockZone?: string;
  noValue: (string | number)[];
  /** The longest that a reading counts for in a time-weighted mean, in seconds. */
  hold: number;
  /** How each choice was made, and what deserves a look. */
  notes: string[];
}

export function measuresOf({ columns }: Inferred): InferredColumn[] {
  return columns.filter(({ role }) => role === 'measure');
}
