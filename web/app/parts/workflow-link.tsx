import type { VNode } from 'preact';

/** Opens the workflow in the Temporal UI, where there is one. */
export function WorkflowLink({ workflowId, link }: { workflowId: string; link: string | null }): VNode {
  if (link === null) return <span>{workflowId}</span>;
  return (
    <a href={link} target="_blank" rel="noreferrer" title="Open in the Temporal UI">
      {workflowId}
      <span aria-hidden="true">{'\u00a0'}↗</span>
    </a>
  );
}
