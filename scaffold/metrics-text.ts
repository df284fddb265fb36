/** The metrics and the dashboard. Like the models, they follow MEASURES, so a measure is added in one place. */
import { DAY } from '../schemas/duration.js';
import { CALENDAR_GROUPINGS, TIME } from '../schemas/metric.js';
import { block, list, present, text } from './code-text.js';
import { type Inferred, measuresOf } from './inferred.js';

const TAKEN: string[] = [TIME, ...CALENDAR_GROUPINGS];

/** A column's own name, unless the calendar has that. */
function groupingName(column: string, { series }: Inferred): string {
  let name = column;
  while (TAKEN.includes(name) || (name !== column && series.includes(name))) name += '_column';
  return name;
}

/** metrics.ts */
export function metricsText(inferred: Inferred): string {
  const groupings = inferred.columns
    .filter(({ name }) => inferred.series.includes(name))
    .map(
      ({ name, label }) =>
        `${groupingName(name, inferred)}: { column: '${name}', label: ${text(label.trim() || name)}, synonyms: [] }`,
    );
  const words = measuresOf(inferred).map(
    ({ name, label, unit = '' }) =>
      `${name}: { label: ${text(label.trim() || name)}, unit: ${text(unit)}, synonyms: [] }`,
  );
  return `import type { GroupingDefinitions, MetricDefinitions } from 'cupel';
import { MEASURES } from './measures.js';

/** What the dashboard and \`cupel ask\` can split and filter by. */
export const groupings: GroupingDefinitions = ${block(groupings)};

/** What people call each measure. */
const WORDS: Record<string, { label: string; unit: string; synonyms: string[] }> = ${block(words)};

/** Whole days are read from \`daily\`, and anything finer from the readings. A mean is never a mean of means. */
export const metrics: MetricDefinitions = {
  readings: { from: 'daily', sql: 'sum(readings)', finer: { readings: 'count()' } },
};
for (const m of Object.keys(MEASURES)) {
  const { label = m, unit = '', synonyms = [] } = WORDS[m] ?? {};
  const figure = (daily: string, readings: string) => ({ from: 'daily', sql: daily, finer: { readings }, unit });
  metrics[\`\${m}_mean\`] = { ...figure(\`sum(\${m}_mean * \${m}_count) / sum(\${m}_count)\`, \`avg(\${m})\`), label, synonyms };
  metrics[\`\${m}_max\`] = { ...figure(\`max(\${m}_max)\`, \`max(\${m})\`), label: \`Highest \${label}\` };
  metrics[\`\${m}_min\`] = { ...figure(\`min(\${m}_min)\`, \`min(\${m})\`), label: \`Lowest \${label}\` };
}
`;
}

/** dashboard.ts */
export function dashboardText(inferred: Inferred): string {
  const { series, hold } = inferred;
  const groupings = series.map((column) => groupingName(column, inferred));
  const line = present(["type: 'line'", 'title: metrics[y]?.label', 'y', groupings[0] && `series: '${groupings[0]}'`]);
  const columns = ['date', ...series, 'readings'].map(text).join(', ');
  return `import type { DashboardDefinition } from 'cupel';
import { MEASURES } from './measures.js';
import { metrics } from './metrics.js';

const means = Object.keys(MEASURES).map((measure) => \`\${measure}_mean\`);
const first = means.slice(0, 4);

export const dashboard: DashboardDefinition = {
  overview: {
    span: '${hold >= DAY ? 365 : 7} days',
    filters: ${list(groupings)},
    panels: {
      summary: { type: 'cards', show: ['readings', ...first] },
      ...Object.fromEntries(means.map((y) => [y, { ${line.join(', ')} }])),
      days: {
        type: 'table',
        width: 12,
        from: 'daily',
        show: [${columns}, ...first],
        labels: Object.fromEntries(first.map((mean) => [mean, metrics[mean]?.label ?? mean])),
        units: Object.fromEntries(first.map((mean) => [mean, metrics[mean]?.unit ?? ''])),
        order: 'date desc',
      },
    },
  },
};
`;
}
