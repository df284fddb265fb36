import { CupelError } from '../../schemas/errors.js';

export interface InputFile {
  path: string;
  /** What messages call the file. */
  label: string;
  /** Only this many bytes are read, so a file may grow meanwhile. */
  size: number;
}

/** What a source expects of its files. */
export interface FileShape {
  /** Whether a header or key is one of the source's columns. */
  knows(name: string): boolean;
  /** Given a header or a record's keys, the required columns that it lacks. */
  missing(names: string[]): string[];
  /** The code page of files that are neither UTF-8 nor UTF-16, such as `windows-1252`. Default: none. */
  encoding?: string;
  /** Default: whichever of comma, semicolon, tab and pipe splits the header. */
  delimiter?: string;
  /** The name of a workbook's sheet. Default: the one that has the source's columns. */
  sheet?: string;
}

/** What can be said of a file without knowing its columns. */
export type FileOptions = Pick<FileShape, 'encoding' | 'sheet'>;

export interface SkippedRow {
  line: number;
  why: string;
  text: string;
}

export interface FileSummary {
  format: 'csv' | 'json' | 'parquet' | 'xlsx';
  /** Unreadable ones included. */
  records: number;
  delimiter?: string;
  sheet?: string;
  /** Every field name seen, capped. */
  names: string[];
  /** Field name → its cell in the first unit row, if there is one. */
  units?: Map<string, string>;
  /** Rows that are neither records nor empty, capped. */
  skipped: SkippedRow[];
  /** How many there were in all. */
  skippedCount: number;
}

/** What a reader knows of a file beyond its records. */
export type FileFormat = Pick<FileSummary, 'format' | 'delimiter' | 'sheet'>;

/** A reader at work. It yields between records, after about every MB of input. */
export type Reading = AsyncGenerator<void, FileFormat>;

export function fits(shape: FileShape, names: string[]): boolean {
  return shape.missing(names).length === 0 && names.some((name) => shape.knows(name));
}

export function listOf(names: string[]): string {
  const shown = names.slice(0, 20).map((name) => JSON.stringify(name.length > 60 ? `${name.slice(0, 60)}…` : name));
  return shown.join(', ') + (names.length > shown.length ? ` and ${names.length - shown.length} more` : '');
}

/** `where` says where the names were found, such as 'Line 1'. */
export function notOfThisSource(label: string, shape: FileShape, found: string[], where: string): CupelError {
  const missing = shape.missing(found);
  const lack = missing.length
    ? `it lacks the ${missing.length === 1 ? 'column' : 'columns'} ${listOf(missing)}`
    : "it has none of the source's columns";
  return new CupelError(
    'input',
    `${label} is not of this source: ${lack}. ${where} has ${listOf(found) || 'no names'}. ` +
      'Check the file, or add its names to the source as aliases.',
  );
}
