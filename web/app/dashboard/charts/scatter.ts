import type { PanelOf } from '../../../../schemas/dashboard.js';
import { columnOf, numberIn, textIn } from '../values.js';
import { axisName, valueAxis } from './axes.js';
import { type Drawing, GRID, type Look, type Rows } from './drawing.js';
import { companionsOf, legendOf, seriesOf } from './series.js';
import { companionRemark } from './series-tip.js';
import { linesOf, tip, tooltip } from './tooltip.js';

export function drawScatter(plot: PanelOf<'scatter'>, data: Rows, look: Look): Drawing {
  const [x, y] = [columnOf(data, plot.x), columnOf(data, plot.y)];
  const rows = data.rows.filter((row) => numberIn(row, x) !== null && numberIn(row, y) !== null);
  const all = seriesOf({ y: [plot.y], series: plot.series }, { ...data, rows }, look);
  const shown = all.filter(({ name }) => !look.hidden.has(name));
  const isDense = rows.length > 100;
  const companions = companionsOf(data, [plot.x, plot.y]);
  return {
    legend: legendOf(all, plot.series),
    remark: rows.length > 0 ? companionRemark(data, companions) : `No row has both ${x.label} and ${y.label}`,
    option: {
      grid: GRID,
      xAxis: valueAxis(look, axisName(x, true), 'x', { scale: true }),
      yAxis: valueAxis(look, axisName(y, true), 'y', { scale: true }),
      series: shown.map((series) => ({
        type: 'scatter',
        data: series.rows.map((row) => [numberIn(row, x), numberIn(row, y)]),
        symbol: series.dashed ? 'emptyCircle' : 'circle',
        large: true,
        largeThreshold: 300,
        symbolSize: isDense ? 5 : 9,
        itemStyle: { color: series.color, opacity: isDense ? 0.6 : 0.9 },
      })),
      tooltip: tooltip(look, 'item', ({ seriesIndex, dataIndex }) => {
        const row = shown[seriesIndex]?.rows[dataIndex] ?? {};
        const about = new Set([...plot.each, ...(plot.series ? [plot.series] : [])]);
        const title = [...about].map((name) => textIn(row, columnOf(data, name), look.zone)).join(' · ');
        return tip(title, linesOf(row, [x, y, ...companions], look.zone));
      }),
    },
  };
}
