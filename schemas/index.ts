/** What a pipeline imports from 'cupel'. */
export { z } from 'zod';
export { dimension, source, word, type DimensionDefinition, type SourceDefinition } from './source.js';
export type { DashboardDefinition } from './dashboard.js';
export type { GroupingDefinitions, MetricDefinitions } from './metric.js';
export { model, type AuditDefinition, type InputDefinition, type ModelDefinition, type Row } from './model.js';
export { alarm, type AlarmDefinition } from './alarm.js';
export { pipeline, type PipelineDefinition } from './pipeline.js';
export { isoTime, type Random, type SimulatedRecord, type Simulation, type Simulator } from './simulator.js';
