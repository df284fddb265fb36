import { NAME_END } from '../bronze-block.js';

/** The field names of a record, shared by all records that have the same ones. */
export interface Layout {
  readonly names: string[];
  /** As the `names` column holds them. */
  readonly joined: string;
  readonly hasRepeats: boolean;
}

export function cleanName(name: string): string {
  return name
    .replace(/\r\n?|\n/g, ' ')
    .replaceAll(NAME_END, ' ')
    .trim();
}

export function layoutOf(rawNames: string[]): Layout {
  const names = rawNames.map(cleanName);
  const joined = names.map((name) => name + NAME_END).join('');
  return { names, joined, hasRepeats: new Set(names).size < names.length };
}
