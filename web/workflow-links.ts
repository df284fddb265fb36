import { workflowLink } from '../orchestration/temporal.js';
import { temporalUiOf } from '../schemas/endpoints.js';
import type { Settings } from '../schemas/settings.js';

/** With its workflow's page in the Temporal UI, if there is one. */
export type Linked<T> = T & { link: string | null };

export function linker(
  settings: Settings,
): <T extends { workflowId: string; workflowRunId?: string }>(work: T) => Linked<T> {
  const ui = temporalUiOf(settings);
  return (work) => ({
    ...work,
    link: work.workflowId ? workflowLink(ui, settings.temporalNamespace, work.workflowId, work.workflowRunId) : null,
  });
}
