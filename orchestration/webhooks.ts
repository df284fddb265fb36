import type { Client } from '@temporalio/client';
import type { WebhookFormat } from '../schemas/alarm.js';
import { WEBHOOK_SIGNAL, webhookWorkflowId } from '../schemas/webhook.js';
import { TASK_QUEUE } from '../schemas/work.js';
import { callTemporal } from './temporal.js';

/** Has the webhook's workflow send what is new, and starts it if it is not running. */
export async function wakeWebhook(client: Client, pipeline: string, format: WebhookFormat): Promise<void> {
  await callTemporal(client, () =>
    client.workflow.signalWithStart('webhook', {
      workflowId: webhookWorkflowId(pipeline, format),
      taskQueue: TASK_QUEUE,
      args: [pipeline, format],
      signal: WEBHOOK_SIGNAL,
      signalArgs: [],
      staticSummary: `Send the alarm events of ${pipeline} to the ${format} webhook`,
    }),
  );
}
