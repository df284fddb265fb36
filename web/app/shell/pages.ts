import type { ComponentType } from 'preact';
import type { PipelinePageProps } from '../parts/pipelines.js';

export type PageModule<Props> = () => Promise<{ default: ComponentType<Props> }>;

/** At `/SECTION`. */
export const PAGES = new Map<string, PageModule<object>>([
  ['', () => import('../overview/index.js')],
  ['alarms', () => import('../alarms/index.js')],
  ['ask', () => import('../ask/index.js')],
]);

/** At `/SECTION/PIPELINE/PART`. */
export const PIPELINE_PAGES = new Map<string, PageModule<PipelinePageProps>>([
  ['dashboards', () => import('../dashboard/index.js')],
  ['operations', () => import('../operations/index.js')],
  ['tables', () => import('../tables/index.js')],
  ['trace', () => import('../tables/trace.js')],
]);
