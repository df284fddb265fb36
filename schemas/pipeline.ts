import { z } from 'zod';
import { alarmDefinition } from './alarm.js';
import { pageDefinition } from './dashboard.js';
import { groupingDefinition, metricDefinition } from './metric.js';
import { modelDefinition } from './model.js';
import { name, timeZone } from './names.js';
import { simulator } from './simulator.js';
import { sourceDefinition } from './source.js';

export const pipelineDefinition = z.strictObject(
  {
    description: z.string().default(''),
    /** The zone of days and months, and of times that arrive without an offset. Default: UTC. */
    timeZone: timeZone.default('UTC'),
    /** Sources and dimensions. Each becomes `bronze.PIPELINE_NAME` and `silver.PIPELINE_NAME`. */
    sources: z.record(name, sourceDefinition),
    /** Each becomes `gold.PIPELINE_NAME`. */
    models: z.record(name, modelDefinition).default({}),
    /** The figures that dashboards and questions use. */
    metrics: z.record(name, metricDefinition).default({}),
    /** What metrics can be split and filtered by. */
    groupings: z.record(name, groupingDefinition).default({}),
    /** Rules that are run on recent readings. */
    alarms: z.record(name, alarmDefinition).default({}),
    /** Its pages in the web app. */
    dashboard: z.record(name, pageDefinition).default({}),
    simulator: simulator.optional(),
  },
  { error: (issue) => (issue.code === 'invalid_type' ? 'expected `export default pipeline({ … })`' : undefined) },
);

export type PipelineDefinition = z.input<typeof pipelineDefinition>;

/** The default export of a pipeline's `index.ts`. The pipeline is named for its folder. */
export function pipeline(options: PipelineDefinition): PipelineDefinition {
  return options;
}
