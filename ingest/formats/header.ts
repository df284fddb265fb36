import { CupelError } from '../../schemas/errors.js';
import { fits, type FileShape } from './file-shape.js';
import { cleanName } from './layout.js';
import { LIMITS } from './limits.js';
import { isComment } from './text-window.js';
import { isUnitRow } from './unit-row.js';

/** A row that is not empty, from the beginning of a file or sheet. */
export interface Row {
  line: number;
  cells: string[];
}

/** How many rows are enough to find a header. */
export const SAMPLE_ROWS = LIMITS.titleRows + 100;

export interface HeaderGuess {
  /** Its index among the rows. */
  index: number;
  /** Compares guesses from other delimiters or sheets: higher is better. */
  score: number;
}

/** A number, date or time, in any spelling that uses digits. */
export function isNumeric(cell: string | undefined): boolean {
  return /^\s*[-+]?[.,]?\d[-+\d\s.,:/]*(e[-+]?\d+|T[-+\d:.,]+Z?|Z|[AP]M|UTC)?\s*$/i.test(cell ?? '');
}

export function filledWidth(cells: string[]): number {
  return cells.findLastIndex((cell) => cell.trim() !== '') + 1;
}

/** The cells as names. A header may be written as a comment: `# time,value`. */
export function namesOf(cells: string[], shape: FileShape | undefined): string[] {
  const names = cells.map(cleanName);
  const bare = names[0]?.replace(/^#\s*/, '');
  if (bare && shape?.knows(bare) && !shape.knows(names[0] ?? '')) names[0] = bare;
  return names;
}

/** The first row with the most of the source's columns, preferring rows that have all the required ones. */
export function headerByShape(rows: Row[], shape: FileShape): (HeaderGuess & { fits: boolean }) | undefined {
  let best: (HeaderGuess & { fits: boolean }) | undefined;
  for (const [index, { cells }] of rows.slice(0, LIMITS.titleRows + 1).entries()) {
    const names = namesOf(cells, shape).filter(Boolean);
    const known = new Set(names.filter((name) => shape.knows(name))).size;
    if (known === 0) continue;
    const isFit = fits(shape, names);
    // A later header with more columns belongs to a file that was joined on.
    if (best?.fits && hasValuesBelow(rows.slice(best.index, index))) break;
    const score = known + (isFit ? LIMITS.columns : 0);
    if (!best || score > best.score) best = { index, score, fits: isFit };
  }
  return best;
}

function hasValuesBelow([header, ...below]: Row[]): boolean {
  if (!header || header.cells.some(isNumeric)) return false;
  return below.some(({ cells }) => cells.length === header.cells.length && cells.some(isNumeric));
}

export function commonest(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([a, timesA], [b, timesB]) => timesB - timesA || b - a)[0]?.[0] ?? 0;
}

/** With no source to go by: the fullest row of names just above the first row of values. */
export function headerByStructure(rows: Row[]): HeaderGuess | undefined {
  const width = commonest(rows.slice(rows.length >> 1).map(({ cells }) => cells.length));
  const body = rows.slice(Math.max(1, rows.length >> 1)).filter(({ cells }) => cells.length === width);
  const guess = (index: number): HeaderGuess => ({
    index,
    score: width < 2 ? 0 : rows.slice(index).filter(({ cells }) => cells.length === width).length,
  });
  if (rows[0]?.cells[0] === 'TOA5' && rows[1]) return guess(1);

  const used = Math.max(1, commonest(body.map(({ cells }) => filledWidth(cells))));
  const numeric = Array.from({ length: width }, (_, column) => column).filter(
    (column) => 2 * body.filter(({ cells }) => isNumeric(cells[column])).length > body.length,
  );
  const numbersIn = ({ cells }: Row): number => numeric.filter((column) => isNumeric(cells[column])).length;
  const firstValues = rows.findIndex((row) => row.cells.length === width && 2 * numbersIn(row) > numeric.length);
  const above = rows.slice(0, firstValues < 0 ? LIMITS.titleRows : firstValues);
  const candidates = [...above.entries()].filter(
    ([, { cells }]) =>
      cells.length >= used && filledWidth(cells) <= width && !(isComment(cells[0] ?? '') && cells.length === 1),
  );
  // Some columns are named by a number, such as a depth or a year.
  if (candidates.length === 0) {
    const row = rows[firstValues];
    return row && numbersIn(row) < numeric.length ? guess(firstValues) : undefined;
  }

  const merit = ([index, row]: [number, Row]): number => {
    const names = new Set(row.cells.map(cleanName).filter((name) => name && !isNumeric(name))).size;
    const isSetApart = firstValues >= 0 && rows[index + 1]?.line !== row.line + 1;
    const isUnits = index > 0 && isUnitRow(row.cells, body);
    return isUnits ? 0 : names - (isSetApart ? 0.5 : 0) - (/^\s*# /.test(row.cells[0] ?? '') ? 0.75 : 0);
  };
  const [best] = candidates
    .map((entry) => ({ index: entry[0], merit: merit(entry) }))
    .sort((a, b) => b.merit - a.merit);
  return best && guess(best.index);
}

export function noHeader(label: string): CupelError {
  const message = `${label} has no header in its first ${LIMITS.titleRows} rows. Add a row of column names above the values.`;
  return new CupelError('input', message);
}
