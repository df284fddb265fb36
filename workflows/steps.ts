import {
  ActivityCancellationType,
  type ActivityInterfaceFor,
  isCancellation,
  proxyActivities,
  rootCause,
} from '@temporalio/workflow';
import type { Activities } from '../activities/index.js';
import type { Chunk, Publication } from '../schemas/work.js';

/** The activities, with a summary for the Temporal UI. They retry until they succeed or say that it is no use. */
export function steps(summary: string): ActivityInterfaceFor<Activities> {
  return proxyActivities<Activities>({
    summary,
    startToCloseTimeout: '6 hours',
    heartbeatTimeout: '10 seconds',
    retry: { initialInterval: '500 milliseconds', backoffCoefficient: 2, maximumInterval: '15 seconds' },
    // A cancelled workflow ends only once its queries have been killed.
    cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
  });
}

export async function buildAndPublish(chunk: Chunk, which: 'stale' | 'all'): Promise<Publication> {
  const run = await steps(chunk.label).build(chunk, which);
  return run ? steps(chunk.label).publish(chunk, run) : 'published';
}

/** Why a step failed, for a workflow that goes on without it. A cancellation is passed on. */
export function causeOf(failure: unknown): string {
  if (isCancellation(failure)) throw failure;
  return rootCause(failure) ?? String(failure);
}

/** ClickHouse uses every core for one query, so a second only fills the gaps between them. */
const FAN_OUT = 2;

/** Does `work` for each item, a few at a time. If one throws, the others that have begun are waited for. */
export async function fanOut<T>(items: T[], work: (item: T) => Promise<void>): Promise<void> {
  const queue = items.values();
  const lane = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  const outcomes = await Promise.allSettled(Array.from({ length: FAN_OUT }, lane));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
