/** The rows that rules read. Planning a query costs time for each column, so they have only those that are named. */
import type { Column, Rule, Source } from '../schemas/resolved.js';
import { type Shapes, columnsOf } from '../warehouse/context.js';
import { type StoredRows, silverRows } from '../warehouse/silver-rows.js';
import { ident } from '../warehouse/sql.js';

/** Every word that may name a column: in the rules, the lookups, and the derived columns that those name. */
function wordsOf(source: Source, rules: Rule[]): Set<string> {
  const sql = rules.flatMap(({ subject, value, above, below, when, clear, limit, silentFor, message, labels }) => [
    ...[...subject, value, above, below, when, clear, limit, message, ...Object.values(labels)],
    typeof silentFor === 'object' && silentFor.seconds,
  ]);
  const wordsIn = (parts: unknown[]): string[] => parts.join(' ').match(/\w+/g) ?? [];
  const words = new Set(
    wordsIn([source.time, ...sql, ...source.lookups.flatMap(({ on, dimension }) => [...on, ...dimension.key])]),
  );
  const derived = [source, ...source.lookups.map(({ dimension }) => dimension)].flatMap(({ derive }) => derive);
  // A set's iterator also visits what is added on the way.
  for (const word of words) {
    for (const more of wordsIn(derived.filter(({ name }) => name === word).map((column) => column.sql)))
      words.add(more);
  }
  return words;
}

export function columnsReadBy(source: Source, rules: Rule[]): Column[] {
  const words = wordsOf(source, rules);
  return source.columns.filter(({ name }) => words.has(name));
}

/** Silver's rows, and the columns of their lookups as `name.column`. */
export function ruleRows(shapes: Shapes, source: Source, rules: Rule[], stored: StoredRows): string {
  const words = wordsOf(source, rules);
  const named = <T extends { name: string }>(columns: T[]): T[] => columns.filter(({ name }) => words.has(name));
  const narrow = (table: Source): Source => ({ ...table, columns: named(table.columns), derive: named(table.derive) });
  const narrowShapes = {
    ...shapes,
    columns: new Map([...shapes.columns].map(([id, columns]) => [id, named(columns)])),
  };
  const lookups = source.lookups.map((lookup) => ({ ...lookup, dimension: narrow(lookup.dimension) }));
  const lookedUp = lookups
    .flatMap(({ name, dimension }) => columnsOf(narrowShapes, dimension).map((column) => `${name}.${column.name}`))
    .map((name) => ({ name, sql: ident(name), description: '' }));
  return silverRows(
    narrowShapes,
    { ...narrow(source), lookups, derive: [...named(source.derive), ...lookedUp] },
    stored,
  );
}
