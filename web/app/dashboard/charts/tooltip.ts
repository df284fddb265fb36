import type { PanelColumn, PanelRow } from '../../../../dashboards/answer.js';
import { textIn } from '../values.js';
import type { Look } from './drawing.js';

export interface TipLine {
  name: string;
  value: string;
  color?: string;
}

function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** Elements, never HTML: ECharts would put a string into the page as markup. */
export function tip(title: string, lines: TipLine[]): HTMLElement {
  const rows = lines.map(({ name, value, color }) => {
    const swatch = element('i');
    if (color) swatch.style.background = color;
    return element('div', ...(color ? [swatch] : []), element('span', name), element('b', value));
  });
  return Object.assign(element('div', element('strong', title), ...rows), { className: 'chart-tip' });
}

export function linesOf(row: PanelRow, columns: PanelColumn[], zone: string): TipLine[] {
  return columns.map((column) => ({ name: column.label, value: textIn(row, column, zone) }));
}

export interface Hovered {
  seriesIndex: number;
  dataIndex: number;
  axisValue: number | string;
}

export function tooltip({ token }: Look, trigger: 'axis' | 'item', make: (hovered: Hovered) => HTMLElement): object {
  return {
    trigger,
    confine: true,
    transitionDuration: 0,
    padding: 8,
    backgroundColor: token('surface'),
    borderColor: token('line'),
    textStyle: { color: token('text'), fontSize: 12, fontFamily: token('font') },
    axisPointer: { lineStyle: { color: token('line-strong') } },
    formatter: (hovered: Hovered | [Hovered]) => make(Array.isArray(hovered) ? hovered[0] : hovered),
  };
}
