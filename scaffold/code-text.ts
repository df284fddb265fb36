/** Pieces of TypeScript. A user's text gets into code through `text` alone, and never into a comment or SQL. */
import { DAY, HOUR, MINUTE } from '../schemas/duration.js';
import type { ColumnType } from '../schemas/resolved.js';

export function text(value: string): string {
  const escaped = value
    .replace(/[\\']/g, '\\$&')
    .replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`);
  return `'${escaped}'`;
}

export function list(values: (string | number)[]): string {
  return `[${values.map((value) => (typeof value === 'string' ? text(value) : value)).join(', ')}]`;
}

/** An object with a line for each entry, whose braces stand at `indent`. */
export function block(entries: string[], indent = ''): string {
  return entries.length === 0 ? '{}' : `{\n${entries.map((entry) => `${indent}  ${entry},\n`).join('')}${indent}}`;
}

export function present(lines: (string | false | undefined)[]): string[] {
  return lines.filter((line): line is string => Boolean(line));
}

export const ZOD_TYPES: Record<ColumnType, string> = {
  text: 'z.string()',
  number: 'z.number()',
  integer: 'z.int()',
  boolean: 'z.boolean()',
  time: 'z.iso.datetime()',
  date: 'z.iso.date()',
};

/** Such as `15 minutes`. */
export function durationOf(seconds: number): string {
  const units = Object.entries({ day: DAY, hour: HOUR, minute: MINUTE });
  const [unit, size] = units.find(([, length]) => seconds % length === 0) ?? ['second', 1];
  return `${seconds / size} ${unit}${seconds === size ? '' : 's'}`;
}
