import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';
import { ApplicationFailure, continueAsNew, executeChild, sleep, workflowInfo } from '@temporalio/workflow';
import { type Polled, pollWorkflowId } from '../schemas/poll.js';
import { steps } from './steps.js';

const MOST_EVENTS = 120;
/** For one page. With no Retry-After, they take about two minutes. */
const ATTEMPTS = 8;
const LONGEST_WAIT_SECONDS = 3600;

/** How many records the next page had. It waits out an API that is busy or away. */
async function nextPage(sourceId: string, page: number): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    const outcome = await steps(`page ${page}`).pollPage(sourceId);
    if ('records' in outcome) return outcome.records;
    const seconds = Math.max(outcome.seconds ?? 0, 2 ** (attempt - 1));
    if (attempt === ATTEMPTS || seconds > LONGEST_WAIT_SECONDS) {
      const why = attempt === ATTEMPTS ? `That was try ${ATTEMPTS}` : `It asks for a pause of ${seconds} seconds`;
      throw ApplicationFailure.nonRetryable(`${outcome.problem} ${why}. The next poll goes on from the same row.`);
    }
    await sleep(seconds * 1000);
  }
}

/** Lands pages until there is an empty one. A short one ends nothing, since a server may give fewer rows than asked. */
export async function poll(sourceId: string, { pages, received }: Polled = { pages: 0, received: 0 }): Promise<Polled> {
  for (let records; (records = await nextPage(sourceId, pages + 1)) > 0;) {
    [pages, received] = [pages + 1, received + records];
    if (workflowInfo().historyLength > MOST_EVENTS) return continueAsNew<typeof poll>(sourceId, { pages, received });
  }
  return { pages, received };
}

/** What the Schedule starts. All polls of a source have one workflow id, so no two run at once. */
export async function scheduledPoll(sourceId: string): Promise<Polled | string> {
  try {
    return await executeChild(poll, { workflowId: pollWorkflowId(sourceId), args: [sourceId] });
  } catch (error) {
    if (error instanceof WorkflowExecutionAlreadyStartedError) return `${sourceId} is being polled already`;
    throw error;
  }
}
