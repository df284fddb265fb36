import type { z } from 'zod';
import { type DataPanel, type Page, columnsDrawn, namesDrawn, type pageDefinition } from '../schemas/dashboard.js';
import { CALENDAR_GROUPINGS, TIME } from '../schemas/metric.js';
import { type Grouping, type Metric, columnNamesOf, labelOf } from '../schemas/resolved-metrics.js';
import type { Model, Source } from '../schemas/resolved.js';
import { named, refuse } from './resolve-metrics.js';

interface Known {
  tables: (Source | Model)[];
  metrics: Metric[];
  groupings: Grouping[];
}

/** Checks every name. Whether a metric can be had by a panel's groupings and bucket is left to `cupel check`. */
export function resolveDashboard(pages: Record<string, z.output<typeof pageDefinition>>, known: Known): Page[] {
  return Object.entries(pages).map(([name, page]) => {
    for (const filter of page.filters) named(known.groupings, filter, 'grouping', `dashboard.${name}.filters`);
    const panels = Object.entries(page.panels).map(([panelName, options]) => {
      const { title = labelOf(panelName), width = options.type === 'cards' ? 12 : 6 } = options;
      const panel = { ...options, name: panelName, title, width };
      const place = `dashboard.${name}.panels.${panelName}`;
      if (panel.type !== 'alarms') (panel.from ? checkColumns : checkMetrics)(panel, known, place);
      return panel;
    });
    return { ...page, name, title: page.title ?? labelOf(name), panels };
  });
}

function orderedBy(panel: DataPanel): string[] {
  return (panel.order ?? []).map((order) => order.replace(/ desc$/, ''));
}

function checkColumns(panel: DataPanel, { tables }: Known, place: string): void {
  const [first, ...others] = (panel.from ?? []).map((name) => named(tables, name, 'source or model', `${place}.from`));
  if (panel.bucket) refuse(`${place}.bucket`, 'only a panel of metrics has buckets');
  if (panel.sql || !first) return;
  if (others.length > 0) refuse(`${place}.from`, 'several tables need `sql` to join them');
  const columns = columnNamesOf(first).map((name) => ({ name }));
  for (const name of [...namesDrawn(panel), ...orderedBy(panel)])
    named(columns, name, `column of ${first.name} named`, place);
}

function checkMetrics(panel: DataPanel, { metrics, groupings }: Known, place: string): void {
  if (panel.sql ?? panel.where) refuse(place, '`sql` and `where` need `from`, the tables that they read');
  if (panel.type === 'map' || panel.type === 'calendar')
    refuse(place, `a ${panel.type} shows rows, so it needs \`from\``);
  const splits = [...groupings, ...[TIME, ...CALENDAR_GROUPINGS].map((name) => ({ name }))];
  const { about, values, either } = columnsDrawn(panel);
  for (const name of about) named(splits, name, 'grouping', place);
  for (const name of values) named(metrics, name, 'metric', place);
  for (const name of either) named([...metrics, ...splits], name, 'metric or grouping', place);
  const drawn = namesDrawn(panel);
  if (!metrics.some(({ name }) => drawn.includes(name))) refuse(place, 'name at least one metric, or give `from`');
  const unshown = orderedBy(panel).find((name) => !drawn.includes(name));
  if (unshown) refuse(`${place}.order`, `the panel does not show ${unshown}`);
}
