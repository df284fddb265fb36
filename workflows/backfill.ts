import {
  ApplicationFailure,
  continueAsNew,
  defineQuery,
  executeChild,
  setCurrentDetails,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import {
  type BackfillCursor,
  type BackfillPage,
  type BackfillProgress,
  type BackfillRequest,
  type Chunk,
  PROGRESS_QUERY,
} from '../schemas/work.js';
import { buildAndPublish, causeOf, fanOut, steps } from './steps.js';

const CHILDREN_PER_RUN = 100;
const MOST_ERRORS = 20;

interface Resumed {
  cursor: BackfillCursor;
  progress: BackfillProgress;
}

/** Rebuilds some hours from bronze to silver to gold, a child for each chunk. Live merges go on beside it. */
export async function backfill(request: BackfillRequest, resumed?: Resumed): Promise<BackfillProgress> {
  const { pipeline } = request;
  const progress = resumed?.progress ?? { done: 0, total: 0, label: 'catching up', repaired: 0, errors: [] };
  setHandler(defineQuery<BackfillProgress>(PROGRESS_QUERY), () => progress);
  if (!resumed) {
    await steps('adopt the definition, and merge what is pending').settle(pipeline, request.definition);
    progress.total = await steps('count the chunks').beginBackfill(request);
  }

  let cursor: BackfillCursor | undefined = resumed?.cursor ?? { step: 0, start: request.start };
  for (let children = 0; cursor;) {
    if (children >= (request.childrenPerRun ?? CHILDREN_PER_RUN)) {
      return continueAsNew<typeof backfill>(request, { cursor, progress });
    }
    const { chunks, next }: BackfillPage = await steps('plan the next chunks').planChunks(request, cursor);
    await fanOut(chunks, (chunk) => runChild(chunk, progress));
    children += chunks.length;
    cursor = next;
  }

  progress.label = 'building what depends on these hours';
  progress.errors.push(...(await steps(progress.label).settle(pipeline)));
  if (progress.errors.length > 0) throw ApplicationFailure.nonRetryable(progress.errors.join('\n'));
  return { ...progress, total: progress.done, label: 'done' };
}

async function runChild(chunk: Chunk, progress: BackfillProgress): Promise<void> {
  const layer = chunk.kind === 'source' ? 'silver' : 'gold';
  progress.label = `${layer} ${chunk.label}`;
  setCurrentDetails(`${progress.done} of ${progress.total} chunks are done`);
  try {
    const repaired = await executeChild(backfillChunk, {
      args: [chunk],
      workflowId: `${workflowInfo().workflowId}/${chunk.label.replaceAll(' ', '_')}`,
      staticSummary: `Rebuild ${layer} ${chunk.label}`,
    });
    progress.repaired += repaired;
  } catch (failure) {
    const cause = causeOf(failure);
    if (progress.errors.length < MOST_ERRORS) progress.errors.push(cause);
  }
  progress.total = Math.max(progress.total, ++progress.done);
}

const BUILDS_PER_CHUNK = 5;

/** Returns how many silver rows differed from bronze. */
export async function backfillChunk(chunk: Chunk): Promise<number> {
  if (chunk.kind === 'source') return steps(chunk.label).rebuildSilver(chunk);
  for (let builds = 0; builds < BUILDS_PER_CHUNK; builds++) {
    if ((await buildAndPublish(chunk, 'all')) === 'published') return 0;
  }
  // Its inputs keep changing under its audits, so it goes to the workflow that builds between merges.
  await steps(chunk.label).markStale(chunk);
  return 0;
}
