import type { VNode } from 'preact';
import type { PanelColumn, PanelRow } from '../../../dashboards/answer.js';
import { drawBars } from './charts/bar.js';
import { Chart } from './charts/chart.js';
import { drawLines } from './charts/line.js';

interface Props {
  kind: 'line' | 'bar';
  x: string;
  y: string;
  series?: string;
  rows: PanelRow[];
  /** The unit 'fraction' is shown as a percentage. */
  columns: { name: string; label: string; unit?: string }[];
  zone: string;
}

/** A chart of rows that come from elsewhere than a panel. */
export default function RowsChart({ kind, x, y, series, rows, columns, zone }: Props): VNode {
  const isTime = rows.every((row) => /^\d{4}-\d\d-\d\d(T|$)/.test(String(row[x])));
  const described = columns.map(({ name, label, unit = '' }): PanelColumn => {
    return { name, label, unit, role: name === y ? 'metric' : name === x && isTime ? 'time' : 'grouping' };
  });
  const plot = { x, y: [y], series, lines: {}, stack: false };
  const data = { columns: described, rows, range: null };
  const draw = kind === 'line' ? drawLines : drawBars;
  return (
    <Chart
      title={columns.find(({ name }) => name === y)?.label ?? y}
      zone={zone}
      draw={(look) => draw(plot, data, look)}
    />
  );
}
