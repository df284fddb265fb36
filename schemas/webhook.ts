/** What the webhook workflow and its activity say to each other. Workflows import it, so it needs no library. */
export const WEBHOOK_SIGNAL = 'events';

export function webhookWorkflowId(pipeline: string, format: string): string {
  return `${pipeline}/webhook/${format}`;
}

export interface Delivery {
  sent: number;
  /** Events that the receiver refused for good, or that could not be sent for a day. */
  dropped: number;
  more: boolean;
  /** Why the next event could not be sent. */
  problem?: string;
  /** The seconds that the receiver asked for. */
  retryAfter?: number;
}
