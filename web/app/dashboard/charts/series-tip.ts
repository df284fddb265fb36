import type { PanelColumn, PanelRow } from '../../../../dashboards/answer.js';
import { numberIn, withUnit } from '../values.js';
import type { Rows } from './drawing.js';
import type { Series } from './series.js';
import { tip } from './tooltip.js';

/** Each series' value at one place of the x axis, with those of `others` that its row has. */
export function seriesTip(
  title: string,
  all: Series[],
  isThere: (row: PanelRow) => boolean,
  others: PanelColumn[],
): HTMLElement {
  const lines = all.flatMap(({ name, rows, column, color }) => {
    const row = rows.find(isThere);
    const known = others.filter((other) => numberIn(row, other) !== null);
    const besides = known.map((other) => ` (${other.label.toLowerCase()} ${withUnit(numberIn(row, other), other)})`);
    return row ? [{ name, color, value: withUnit(numberIn(row, column), column) + besides.join('') }] : [];
  });
  return tip(title, lines);
}

/** A companion is in sight without the tooltip, as the least and the greatest of its values. */
export function companionRemark({ rows }: Rows, companions: PanelColumn[]): string {
  return companions
    .map((column) => {
      const values = rows.flatMap((row) => numberIn(row, column) ?? []);
      const ends = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [null];
      return `${column.label}: ${[...new Set(ends.map((end) => withUnit(end, column)))].join(' to ')}`;
    })
    .join(' · ');
}
