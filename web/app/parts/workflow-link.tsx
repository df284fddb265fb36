import type { VNode } from 'preact';

interface Props {
  workflowId: string;
  link: string | null;
  /** Only its kind, such as `refresh` or `backfill`. */
  short?: boolean;
}

/** Opens the workflow in the Temporal UI, where there is one. */
export function WorkflowLink({ workflowId, link, short }: Props): VNode {
  if (link === null) return <span>{workflowId}</span>;
  return (
    <a href={link} target="_blank" rel="noreferrer" title={`Open ${workflowId} in the Temporal UI`}>
      {(short && workflowId.split('/')[1]) || workflowId}
      <span aria-hidden="true">{'\u00a0'}↗</span>
    </a>
  );
}
