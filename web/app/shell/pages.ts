import type { ComponentType } from 'preact';
import type { PipelinePageProps } from '../parts/pipelines.js';

export type PageModule<Props> = () => Promise<{ default: ComponentType<Props> }>;

/** At `/SECTION`. */
export const PAGES = new Map<string, PageModule<object>>([['', () => import('../overview/index.js')]]);

/** At `/SECTION/PIPELINE/PART`. */
export const PIPELINE_PAGES = new Map<string, PageModule<PipelinePageProps>>([]);
