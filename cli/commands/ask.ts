import type { Answer } from '../../ask/answer.js';
import { ask } from '../../ask/ask.js';
import { formatted } from '../../ask/measures.js';
import { Catalog } from '../../catalog/catalog.js';
import { endpointOf } from '../../schemas/endpoints.js';
import { counted } from '../../schemas/labels.js';
import { readSettings } from '../../schemas/settings.js';
import { Warehouse } from '../../warehouse/warehouse.js';
import { type JsonOption, report, shortTime, table } from '../output.js';

const SHOWN_ROWS = 40;

export async function run(
  words: string[],
  options: JsonOption & { pipeline?: string; model?: 'always' | 'never' },
): Promise<void> {
  const settings = readSettings();
  const warehouse = Warehouse.connect(endpointOf(settings, 'clickhouse'));
  try {
    const answer = await ask({ warehouse, settings, catalog: new Catalog(settings) }, words.join(' '), options);
    const suggestions = answer.suggestions.length > 0 ? [['Try:', ...answer.suggestions].join('\n  ')] : [];
    const details = answer.answered ? [answer, ...answer.more].flatMap(detailsOf) : suggestions;
    report(options, answer, () => [answer.answer, ...details].join('\n\n'));
  } finally {
    await warehouse.close();
  }
}

function detailsOf({ columns, rows, reading, sql, freshness }: Answer): string[] {
  const cells = rows.slice(0, SHOWN_ROWS).map((row) =>
    columns.map(({ name, role, unit }) => {
      const value = row[name];
      if (role === 'value') return formatted(value, unit);
      return typeof value === 'string' && /^\d{4}-.*Z$/.test(value)
        ? shortTime(value)
        : value === null
          ? ''
          : typeof value === 'string'
            ? value
            : JSON.stringify(value);
    }),
  );
  const rest =
    rows.length > SHOWN_ROWS ? `\nand ${counted(rows.length - SHOWN_ROWS, 'more row')}; --json gives all` : '';
  return [
    ...(rows.length * columns.length > 1
      ? [
          table(
            columns.map(({ label }) => label),
            cells,
          ) + rest,
        ]
      : []),
    `Read as: ${reading}\n${freshness?.text}`,
    sql ?? '',
  ];
}
