import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { PipelineOutline } from '../../pipeline-routes.js';

export const Pipelines = createContext<PipelineOutline[]>([]);

export function usePipelines(): PipelineOutline[] {
  return useContext(Pipelines);
}

/** What the page of one pipeline is given. `part` is the address's segment after the pipeline, or ''. */
export interface PipelinePageProps {
  pipeline: PipelineOutline;
  part: string;
}
