import { ApplicationFailure } from '@temporalio/workflow';
import type { Wake } from '../schemas/work.js';
import { buildAndPublish, causeOf, fanOut, steps } from './steps.js';

/** A long backlog is merged over several passes, so that its first rows reach gold early. */
const MERGES_PER_PASS = 8;

export interface Pass {
  /** Work was left that another pass should take up at once. */
  more: boolean;
  /** Seconds until a stale model that was left to rest may be built. */
  deferred?: number;
  errors: string[];
}

/** Merges what is pending, then builds what is stale in dependency order. A failure holds up nothing else. */
export async function pass(pipeline: string, { urgent = false, definition }: Wake): Promise<Pass> {
  const { pending, ...start } = await steps('find pending batches').beginPass(pipeline, definition);
  const outcome: Pass = { more: false, errors: [...start.errors] };
  const unmerged: string[] = [];

  for (const source of pending) {
    try {
      let more = true;
      for (let n = 0; more && n < MERGES_PER_PASS; n++) ({ more } = await steps(source).merge(pipeline, source));
      outcome.more ||= more;
    } catch (failure) {
      outcome.errors.push(`${pipeline}.${source} could not be merged: ${causeOf(failure)}`);
      unmerged.push(source);
    }
  }
  // Failed slices are in the ledger. These are the errors that only this pass knows of.
  const errors = [...outcome.errors];

  for (let level = 0; start.usable;) {
    const { next, deferred } = await steps('find stale slices').planBuilds(pipeline, level, urgent);
    if (deferred) outcome.deferred = Math.min(deferred, outcome.deferred ?? deferred);
    if (!next) break;
    await fanOut(next.chunks, async (chunk) => {
      try {
        if ((await buildAndPublish(chunk, 'stale')) === 'outdated') outcome.more = true;
      } catch (failure) {
        outcome.errors.push(causeOf(failure));
        if (!isRecorded(failure)) errors.push(`${pipeline}.${chunk.label}: ${causeOf(failure)}`);
      }
    });
    outcome.more ||= next.more;
    level = next.level + 1;
  }

  if (!outcome.more && !outcome.deferred) await steps('up to date').endPass(pipeline, { ...start, errors, unmerged });
  return outcome;
}

/** A mistake in a model is committed as failed slices. */
function isRecorded(failure: unknown): boolean {
  return failure instanceof Error && failure.cause instanceof ApplicationFailure && failure.cause.type === 'definition';
}
