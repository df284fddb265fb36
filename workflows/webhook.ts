import { condition, continueAsNew, defineSignal, setHandler, workflowInfo } from '@temporalio/workflow';
import type { WebhookFormat } from '../schemas/alarm.js';
import { WEBHOOK_SIGNAL } from '../schemas/webhook.js';
import { steps } from './steps.js';

/** Sends a pipeline's alarm events to one webhook whenever it is told that there are new ones. */
export async function webhook(pipeline: string, format: WebhookFormat): Promise<void> {
  let isDue = true;
  setHandler(defineSignal(WEBHOOK_SIGNAL), () => void (isDue = true));
  while (await condition(() => isDue, '30 seconds')) {
    // The next run begins with a delivery, so no signal is lost.
    if (workflowInfo().continueAsNewSuggested) await continueAsNew<typeof webhook>(pipeline, format);
    isDue = false;
    if ((await steps(`Send events to the ${format} webhook`).deliverEvents(pipeline, format)).more) isDue = true;
  }
}
