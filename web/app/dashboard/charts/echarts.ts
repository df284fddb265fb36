/** The parts of ECharts that the panels use, and no others. */
import { BarChart, HeatmapChart, LineChart, LinesChart, ScatterChart } from 'echarts/charts';
import {
  GeoComponent,
  GridComponent,
  MarkLineComponent,
  TooltipComponent,
  VisualMapContinuousComponent,
} from 'echarts/components';
import { use } from 'echarts/core';
import { LabelLayout } from 'echarts/features';
import { CanvasRenderer } from 'echarts/renderers';

use([BarChart, HeatmapChart, LineChart, LinesChart, ScatterChart]);
use([GeoComponent, GridComponent, MarkLineComponent, TooltipComponent, VisualMapContinuousComponent]);
use([LabelLayout, CanvasRenderer]);

export { init, registerMap } from 'echarts/core';
