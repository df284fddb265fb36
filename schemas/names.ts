import { z } from 'zod';

/** Names are keys of plain objects, and every object has a `constructor`. */
export const NAME_PATTERN = /^(?!constructor$)[a-z][a-z0-9_]*$/;

/** Names become table, column and subject names. A leading underscore is kept for the engine's own columns. */
export const name = z.string().regex(NAME_PATTERN, 'use lower-case letters, digits and _, starting with a letter');

export const sqlText = z
  .string()
  .trim()
  .min(1)
  .transform((sql) => sql.replace(/;$/, ''));

export const timeZone = z.string().refine((zone) => {
  try {
    return /^[A-Z]/.test(zone) && Boolean(new Intl.DateTimeFormat('en', { timeZone: zone }));
  } catch {
    return false;
  }
}, "not a time zone; use an IANA name such as 'America/Chicago'");

/** One value or a list of them, as a list. */
export function oneOrMore<T extends z.ZodType>(item: T): z.ZodType<z.output<T>[], z.input<T> | z.input<T>[]> {
  const list = z.preprocess((value) => (Array.isArray(value) ? (value as unknown[]) : [value]), z.array(item).min(1));
  return list as z.ZodType<z.output<T>[], z.input<T> | z.input<T>[]>;
}

/** The part of a header that matters when it is matched to a column: not its case, spacing or punctuation. */
export function looseName(header: string): string {
  return header.toLowerCase().replace(/[ -/:-@[-`{-~]/g, '');
}
