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

/** Gives a pipeline's time zone by its name. */
export function useZones(): (pipeline: string) => string {
  const pipelines = usePipelines();
  return (pipeline) => pipelines.find(({ name }) => name === pipeline)?.timeZone ?? 'UTC';
}
