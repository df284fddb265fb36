import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

/** Real files and worked examples, which are not part of the project. Tests that need them skip without them. */
export const SHARED = fileURLToPath(new URL('../../../shared', import.meta.url));
export const hasShared = existsSync(`${SHARED}/examples`);

function cell(value: unknown): string | number | null {
  if (value === null || value === '') return null;
  const text = String(value)
    .replace(/^true$/, '1')
    .replace(/^false$/, '0');
  if (/^\d{4}-\d\d-\d\d/.test(text))
    return text.replace(/\.?0*Z$/, (end) => (text.includes('.') ? '' : end.slice(0, -1)));
  return Number.isNaN(Number(text)) ? text : Number(text);
}

/** The rows must be those of `examples/PIPELINE/expected/MODEL.csv`, in any order, to one part in a million. */
export function expectExample(rows: Record<string, unknown>[], pipeline: string, model: string) {
  const file = readFileSync(`${SHARED}/examples/${pipeline}/expected/${model}.csv`, 'utf8');
  const [columns, ...expected] = file
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const order = (row: unknown[]) =>
    JSON.stringify(row.map((value) => (typeof value === 'number' ? +value.toPrecision(4) : value)));
  const sorted = (table: unknown[][]) =>
    table.map((row) => row.map(cell)).sort((a, b) => (order(a) < order(b) ? -1 : 1));
  const near = (value: unknown) =>
    typeof value === 'number' && value !== 0
      ? expect.closeTo(value, -Math.log10(2e-6 * Math.abs(value)))
      : value === 0
        ? expect.closeTo(0, 9)
        : value;
  expect(sorted(rows.map((row) => columns!.map((column) => row[column]))), model).toEqual(
    sorted(expected).map((row) => row.map(near)),
  );
}
