/** Judges an answer against independently written SQL. */
import type { Answer } from '../../ask/answer.js';
import type { Warehouse } from '../../warehouse/warehouse.js';
import type { Question } from './world.js';

/** `wrong` is an answer that differs from the SQL, or any answer to a question that should be declined. */
export type Verdict = 'right' | 'declined' | 'wrong';

function isSame(expected: unknown, found: unknown): boolean {
  if (typeof expected === 'number' && typeof found === 'number')
    return Math.abs(expected - found) <= 1e-6 * Math.max(Math.abs(expected), 1e-3);
  const text = (value: unknown): string => JSON.stringify(value).replace(/\.0+Z/, 'Z');
  return text(expected) === text(found);
}

/** The same number of rows, each with every value of its own expected row. An answer may have further columns. */
function hasRows({ rows }: Answer, expected: object[]): boolean {
  const left = rows.map((row) => Object.values(row));
  for (const row of expected) {
    const index = left.findIndex((values) =>
      Object.values(row).every((value) => values.some((found) => isSame(value, found))),
    );
    if (index < 0) return false;
    left.splice(index, 1);
  }
  return left.length === 0;
}

export async function verdictOn(warehouse: Warehouse, [, ...queries]: Question, answer: Answer): Promise<Verdict> {
  if (!answer.answered) return queries.length === 0 ? 'right' : 'declined';
  const parts = [answer, ...answer.more];
  const expected = await Promise.all(queries.map((sql) => warehouse.rows<object>(sql)));
  return parts.length === expected.length && parts.every((part, index) => hasRows(part, expected[index] ?? []))
    ? 'right'
    : 'wrong';
}
