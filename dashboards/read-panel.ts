import { compileMetricQuery } from '../metrics/compile.js';
import type { MetricQuery } from '../metrics/query.js';
import type { DataPanel } from '../schemas/dashboard.js';
import type { Grouping } from '../schemas/resolved-metrics.js';
import type { PanelRow } from './answer.js';
import { metricPanelQuery, metricQueryOf, worstFirst } from './metric-panel.js';
import type { PanelQuery, Reader, View } from './panel-query.js';
import { tablePanelQuery } from './table-panel.js';

const MOST_SERIES = 12;
const MOST_CATEGORIES = 24;

/** Before any cut to the worst series, which takes a look at the data. */
export function panelQuery({ scope }: Pick<Reader, 'scope'>, panel: DataPanel, view: View): PanelQuery {
  if (panel.from) return tablePanelQuery(scope, panel, view);
  return metricPanelQuery(scope, panel, view, metricQueryOf(scope, panel, view));
}

/** Column → how many of its values the panel has room for. */
function roomOf(panel: DataPanel): [string | undefined, number][] {
  if (panel.from) return [];
  if (panel.type === 'line' || panel.type === 'scatter') return [[panel.series, panel.limit ?? MOST_SERIES]];
  if (panel.type === 'bar' && panel.series)
    return [
      [panel.x, panel.limit ?? MOST_CATEGORIES],
      [panel.series, MOST_SERIES],
    ];
  return panel.type === 'heatmap'
    ? [
        [panel.y, panel.limit ?? MOST_CATEGORIES],
        [panel.x, MOST_CATEGORIES],
      ]
    : [];
}

function filterValue(row: PanelRow, { name, key }: Grouping): string {
  return String(row[key.length === 1 ? key.join() : name]);
}

export async function readPanel(
  reader: Reader,
  panel: DataPanel,
  view: View,
): Promise<PanelQuery & { rows: PanelRow[] }> {
  const { scope } = reader;
  let query = panelQuery(reader, panel, view);
  let rows = await reader.rows(query);
  const isCut = (): boolean => rows.length > (query.cap ?? Infinity);

  const crowded = roomOf(panel).flatMap(([name, room]) => {
    const grouping = scope.pipeline.groupings.find((candidate) => candidate.name === name);
    const fits = !grouping || (!isCut() && new Set(rows.map((row) => filterValue(row, grouping))).size <= room);
    return fits ? [] : [{ grouping, room }];
  });
  const notes: string[] = [];
  if (crowded.length > 0) {
    const asked = metricQueryOf(scope, panel, view);
    const filters = [...(asked.filters ?? [])];
    const order = worstFirst(scope.pipeline, asked.metrics[0] ?? '');
    for (const { grouping, room } of crowded) {
      const ranking: MetricQuery = { ...asked, metrics: [order.by], by: [grouping.name], bucket: undefined };
      const worst = await reader.rows(compileMetricQuery(scope, { ...ranking, order: [order], limit: room + 1 }));
      if (worst.length <= room) continue;
      filters.push({ grouping: grouping.name, values: worst.slice(0, room).map((row) => filterValue(row, grouping)) });
      notes.push(`${grouping.label.toLowerCase()}: only the ${room} ${order.descending ? 'highest' : 'lowest'}`);
    }
    query = metricPanelQuery(scope, panel, view, { ...asked, filters });
    rows = await reader.rows(query);
  }
  if (isCut()) notes.push(`the first ${query.cap?.toLocaleString('en')}; the CSV has all`);

  const columns = query.columns.map((column) => ({
    ...column,
    label: panel.labels[column.name] ?? column.label,
    unit: panel.units[column.name] ?? column.unit,
  }));
  return { ...query, columns, rows: rows.slice(0, query.cap), notes: [...query.notes, ...notes] };
}
