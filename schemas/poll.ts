/** What a poll's workflow, its activity and the command tell each other. */

export function pollWorkflowId(sourceId: string): string {
  return sourceId.replace('.', '/poll/');
}

export interface Polled {
  pages: number;
  received: number;
}

/** The API should be asked again: after `seconds`, if it said how many. */
export interface Setback {
  problem: string;
  seconds?: number;
}

/** No records means that there are no more. */
export type PageOutcome = { records: number } | Setback;
