import { Hono, type HonoRequest } from 'hono';
import { DateTime } from 'luxon';
import { z } from 'zod';
import { backfillState, listBackfills } from '../orchestration/backfill-list.js';
import { startBackfill } from '../orchestration/backfills.js';
import { callTemporal } from '../orchestration/temporal.js';
import { type TablePreview, previewBackfill } from '../proof/backfill-preview.js';
import { HOUR } from '../schemas/duration.js';
import { CupelError } from '../schemas/errors.js';
import type { Pipeline } from '../schemas/resolved.js';
import type { BackfillRequest } from '../schemas/work.js';
import { EARLIEST, LATEST, clamp } from '../warehouse/time-sql.js';
import type { WebDependencies } from './dependencies.js';
import { bodyOf, queryOf } from './request-input.js';
import { whileWanted } from './while-wanted.js';
import { linker } from './workflow-links.js';

const time = z.iso.datetime({ local: true, offset: true, error: 'expected a time such as 2024-01-31T12:00' });
const range = z.object({ from: time.optional(), to: time.optional() });

export interface BackfillPreview {
  /** The hash of the definition that was previewed. Starting needs it. */
  definition: string;
  /** The range, widened to whole hours. Null is no bound. */
  from: string | null;
  to: string | null;
  tables: TablePreview[];
}

/** A time without an offset is in the pipeline's zone. */
function requestOf({ name, hash, timeZone }: Pipeline, { from, to }: z.output<typeof range>): BackfillRequest {
  const secondsOf = (text: string): number => DateTime.fromISO(text, { zone: timeZone }).toSeconds();
  const [start, end] = [from ? secondsOf(from) : -Infinity, to ? secondsOf(to) : Infinity];
  if (start >= end) throw new CupelError('usage', 'The start must be before the end.');
  const hours = { start: clamp(Math.floor(start / HOUR) * HOUR), end: clamp(Math.ceil(end / HOUR) * HOUR) };
  return { pipeline: name, definition: hash, ...hours };
}

function boundOf(seconds: number): string | null {
  return seconds > EARLIEST && seconds < LATEST ? new Date(seconds * 1000).toISOString() : null;
}

/** `/api/backfills/PIPELINE`. A backfill is named by the last part of its workflow's id. */
export function backfillRoutes({ catalog, warehouse, temporal, settings }: WebDependencies): Hono {
  const pipelineOf = (request: HonoRequest): Promise<Pipeline> => catalog.pipeline(request.param('pipeline') ?? '');
  const idOf = async (request: HonoRequest): Promise<string> =>
    `${(await pipelineOf(request)).name}/backfill/${request.param('backfill')}`;

  return new Hono()
    .get('/:pipeline', async (context) => {
      const backfills = await listBackfills(temporal(), (await pipelineOf(context.req)).name);
      return context.json(backfills.map(linker(settings)));
    })
    .get('/:pipeline/preview', async (context) => {
      const pipeline = await pipelineOf(context.req);
      const request = requestOf(pipeline, queryOf(context.req, range));
      const tables = await whileWanted(context.req, warehouse, (own) => previewBackfill(own, pipeline, request));
      const [from, to] = [boundOf(request.start), boundOf(request.end)];
      return context.json({ definition: pipeline.hash, from, to, tables } satisfies BackfillPreview);
    })
    .post('/:pipeline', async (context) => {
      const { definition, ...hours } = await bodyOf(context.req, range.extend({ definition: z.string() }).strict());
      const pipeline = await pipelineOf(context.req);
      if (definition !== pipeline.hash) {
        throw new CupelError('usage', `${pipeline.name} has been edited since the preview. Preview it again.`);
      }
      const { workflowId } = await startBackfill(temporal(), requestOf(pipeline, hours));
      return context.json({ workflowId }, 202);
    })
    .get('/:pipeline/:backfill', async (context) =>
      context.json(linker(settings)(await backfillState(temporal(), await idOf(context.req)))),
    )
    .post('/:pipeline/:backfill/cancel', async (context) => {
      await bodyOf(context.req, z.object({}));
      const client = temporal();
      const { workflowId, status } = await backfillState(client, await idOf(context.req));
      if (status === 'running') await callTemporal(client, () => client.workflow.getHandle(workflowId).cancel());
      return context.json({ workflowId }, 202);
    });
}
