import { ident } from '../warehouse/sql.js';

/** Words that ClickHouse would not read as a column, in one place or another. */
const KEYWORDS = new Set(
  `all and anti any array as asc asof between by case cast cross cube date desc distinct else end except exists false fetch
  final for format from full global group having ilike in inf infinity inner intersect interval into is join left like limit
  nan not null offset on only or order outer parallel paste prewhere qualify right rollup sample select semi settings then
  timestamp top true union using when where window with`.split(/\s+/),
);

/** A name in SQL that people will read: quoted only where it must be. */
export function nameSql(name: string): string {
  return /^[a-z_][a-z0-9_]*$/.test(name) && !KEYWORDS.has(name) ? name : ident(name);
}
