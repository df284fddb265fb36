import type { PanelOf } from '../../../../schemas/dashboard.js';
import { columnOf, numberIn, shortNumber, withUnit } from '../values.js';
import { axisName, categoryAxis, everyName, shareAxis, valueAxis } from './axes.js';
import { type Drawing, GRID, type Look, type Rows } from './drawing.js';
import { groupsOf } from './series.js';
import { tip, tooltip } from './tooltip.js';

const SHARE = 'Running share of the total';

/** The share is of all rows, also of those that there is no room for. */
export function drawPareto(plot: PanelOf<'pareto'>, data: Rows, look: Look): Drawing {
  const y = columnOf(data, plot.y);
  const all = groupsOf(data.rows, columnOf(data, plot.x), look.zone)
    .map(({ name, rows }) => ({ name, value: rows.reduce((sum, row) => sum + (numberIn(row, y) ?? 0), 0) }))
    .sort((a, b) => b.value - a.value);
  const total = all.reduce((sum, { value }) => sum + value, 0);
  const bars = all.slice(0, plot.limit ?? Math.min(25, Math.max(5, Math.floor(look.width / 42))));
  let running = 0;
  const shares = bars.map(({ value }) => (total > 0 ? (100 * (running += value)) / total : null));
  const names = bars.map(({ name }) => name);
  const [barColor, lineColor] = [look.token('series-1'), look.token('series-4')];
  const unless = <T>(name: string, values: T[]): T[] => (look.hidden.has(name) ? [] : values);
  return {
    legend: [
      { name: y.label, color: barColor },
      { name: SHARE, color: lineColor },
    ],
    remark: bars.length < all.length ? `The ${bars.length} greatest of ${all.length}` : undefined,
    option: {
      grid: GRID,
      xAxis: categoryAxis(look, names, everyName(names, look.width - 100)),
      yAxis: [valueAxis(look, axisName(y), 'y'), shareAxis(look)],
      series: [
        {
          type: 'bar',
          color: barColor,
          barMaxWidth: 44,
          data: unless(
            y.label,
            bars.map(({ value }) => value),
          ),
        },
        {
          type: 'line',
          color: lineColor,
          yAxisIndex: 1,
          symbol: 'circle',
          symbolSize: 5,
          lineStyle: { width: 1.5 },
          data: unless(SHARE, shares),
        },
      ],
      tooltip: tooltip(look, 'axis', ({ dataIndex }) =>
        tip(names[dataIndex] ?? '', [
          { name: y.label, color: barColor, value: withUnit(bars[dataIndex]?.value ?? null, y) },
          { name: SHARE, color: lineColor, value: `${shortNumber(shares[dataIndex] ?? null)}\u00a0%` },
        ]),
      ),
    },
  };
}
