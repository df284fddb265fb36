/** What a model is told. All of it comes from the definitions, and none from the data. */
import { DateTime } from 'luxon';
import type { MetricScope } from '../metrics/query.js';
import type { Model, Source } from '../schemas/resolved.js';
import { publicName } from '../warehouse/tables.js';

const RULES = `You turn a question about sensor data into one ClickHouse SELECT.
Reply with one JSON object and nothing else: {"sql": "SELECT …"}, or {"decline": true} if these tables cannot answer it.
- Read only the tables below, by their full names. Prefer gold to silver. Use no FINAL, SETTINGS, FORMAT or table function.
- Compute a metric as it is declared. Recompute a ratio or a mean from its parts; never average averages.
- Times are stored in UTC. A day is a day in the pipeline's zone, and a week begins on Monday.
- You cannot see the data, so match a name from the question with ILIKE.
- Of a table with _is_current, take the rows where it is true, unless the question is about history.
- Return at most 1000 rows, give each column a plain name, and put names before numbers.`;

export function descriptionsOf(table: Source | Model): Record<string, string> {
  if (table.kind === 'model') return table.columns;
  return Object.fromEntries([...table.columns, ...table.derive].map(({ name, description }) => [name, description]));
}

function pipelineText({ pipeline, columns }: MetricScope, now: number): string {
  const today = DateTime.fromMillis(now, { zone: pipeline.timeZone, locale: 'en' }).toFormat('cccc yyyy-MM-dd HH:mm');
  const tables = [...pipeline.models, ...pipeline.sources].flatMap((table) => {
    const descriptions = descriptionsOf(table);
    const lines = columns
      .get(table.id)
      ?.filter(({ name }) => !name.startsWith('_') || name === '_is_current')
      .map(({ name, type }) => `  ${name} ${type}${descriptions[name] ? ` -- ${descriptions[name]}` : ''}`);
    const key = (table.kind === 'model' ? table.grain : table.key).join(', ');
    return lines ? [`${publicName(table)}, a row for each ${key}: ${table.description}`, ...lines] : [];
  });
  const metrics = pipeline.metrics.map(({ label, unit, where, formulas: [{ table, sql }] }) => {
    return `Metric "${label}"${unit && ` (${unit})`}: ${sql} FROM ${publicName(table)}${where ? ` WHERE ${where}` : ''}`;
  });
  return [
    `# ${pipeline.name}: ${pipeline.description}. Zone ${pipeline.timeZone}, where it is now ${today}`,
    ...tables,
    ...metrics,
  ].join('\n');
}

export function promptOf(scopes: MetricScope[], now: number): string {
  return [RULES, ...scopes.map((scope) => pipelineText(scope, now))].join('\n\n');
}
