/** Lets a user's SQL read tables and do nothing else. `readonly=1` alone still allows file() and INTO OUTFILE. */
import { CupelError } from '../schemas/errors.js';
import type { Warehouse } from '../warehouse/warehouse.js';

/** Table functions that make up their rows. All others reach outside the warehouse, or around its views. */
const HARMLESS_TABLE_FUNCTIONS = new Set(['numbers', 'zeros', 'values', 'generate_series', 'generateseries']);
const OUTSIDE_FUNCTIONS = new Set(['file', 'catboostevaluate']);

export interface ReadOnlyQuery {
  /** As ClickHouse formats it. This is the text that was checked, and so the one to run. */
  sql: string;
  /** Each as `database.table`. */
  tables: string[];
}

function refuse(why: string): never {
  throw new CupelError('failed', `Queries are read-only: ${why}.`);
}

/** Checks a query by ClickHouse's own parse of it, without running it. */
export async function readOnly(warehouse: Warehouse, text: string): Promise<ReadOnlyQuery> {
  const [sql = ''] = await warehouse.values<string>('SELECT formatQuerySingleLine({text:String})', { text });
  const unquoted = sql.replace(/'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`/gs, "''");
  if (/\bINTO OUTFILE\b/.test(unquoted)) refuse('INTO OUTFILE is not allowed; redirect the output instead');
  if (!/^(?:\(*(?:SELECT|WITH)|DESCRIBE|SHOW (?:TABLES|DATABASES))\b/.test(unquoted))
    refuse('only a SELECT can be run');
  if (/\bFORMAT \w+(?: SETTINGS .*)?$/.test(unquoted)) refuse('choose the format with --format, not in the SQL');

  const tree = await warehouse.stream(`EXPLAIN AST ${sql}`, { default_format: 'TabSeparated', readonly: 1 });
  const nodes = Buffer.concat(await tree.toArray())
    .toString()
    .split('\n')
    .map((line) => line.trim().split(' '));
  const tables = new Set<string>();
  for (const [index, [kind, name = '']] of nodes.entries()) {
    if (kind === 'Function') {
      const isTable = nodes[index - 1]?.[0] === 'TableExpression';
      const isAllowed = isTable
        ? HARMLESS_TABLE_FUNCTIONS.has(name.toLowerCase())
        : !OUTSIDE_FUNCTIONS.has(name.toLowerCase());
      if (!isAllowed) refuse(`${name}() is not allowed`);
    }
    // A table can also stand to the right of IN, where it is parsed as a plain identifier.
    const isOurs = kind === 'Identifier' && /^(?:bronze|silver|gold|meta|store)\.\w+$/.test(name);
    if ((kind === 'TableIdentifier' && name.includes('.')) || isOurs) tables.add(name);
  }
  return { sql, tables: [...tables] };
}
