/** A chart is a pure function from rows and a look to a drawing. */
import type { EChartsCoreOption } from 'echarts/core';
import type { PanelAnswer } from '../../../../dashboards/answer.js';
import type { Tone } from '../../parts/badge.js';

export type Rows = Pick<PanelAnswer, 'columns' | 'rows' | 'range' | 'bucket'>;

export interface Look {
  /** The value of a CSS token, such as 'text-soft'. */
  token: (name: string) => string;
  zone: string;
  width: number;
  height: number;
  /** The series that the reader has switched off. */
  hidden: ReadonlySet<string>;
}

export interface LegendEntry {
  name: string;
  color?: string;
  dashed?: boolean;
  tone?: Tone;
}

export interface Drawing {
  option: EChartsCoreOption;
  legend?: LegendEntry[];
  /** What could not be drawn. */
  remark?: string;
  /** Turns a value of the x axis into milliseconds since 1970. Dragging across the chart then chooses a range. */
  instantAt?: (x: number) => number;
}

const COLORS = 8;

/** Past the last colour they come again, dashed. */
export function seriesLook({ token }: Look, index: number): { color: string; dashed: boolean } {
  return { color: token(`series-${(index % COLORS) + 1}`), dashed: index >= COLORS };
}

export const GRID = { left: 12, right: 18, top: 8, bottom: 8, outerBoundsMode: 'same', outerBoundsContain: 'all' };
