import { Hono, type HonoRequest } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { assertWithinLimit, publishBody } from '../ingest/publish-body.js';
import { TooLarge } from '../ingest/publish-file.js';
import { subjectOf } from '../ingest/readings-stream.js';
import { CupelError } from '../schemas/errors.js';
import type { WebDependencies } from './dependencies.js';

/** A body's format is told by its content, which these two would hide. */
function assertPlain(request: HonoRequest): void {
  if (/^multipart\//i.test(request.header('content-type') ?? '')) {
    throw new HTTPException(415, { message: 'Send the data as the body, not in a form: curl --data-binary @FILE.' });
  }
  if (!/^(identity|(x-)?gzip)$/i.test(request.header('content-encoding') ?? 'identity')) {
    throw new HTTPException(415, { message: 'The only Content-Encoding that is read is gzip.' });
  }
}

/** `POST /ingest/PIPELINE/SOURCE`. It needs NATS alone, so it works while ClickHouse or Temporal is away. */
export function ingestRoutes({ catalog, nats }: WebDependencies): Hono {
  return new Hono()
    .post('/:pipeline/:source', async (context) => {
      const { req } = context;
      try {
        const source = await catalog.source(`${req.param('pipeline')}.${req.param('source')}`);
        assertPlain(req);
        assertWithinLimit(Number(req.header('content-length') ?? 0));
        const body = {
          chunks: req.raw.body?.values({ preventCancel: true }) ?? [],
          key: req.header('idempotency-key'),
        };
        const published = await publishBody(await nats.connection(), source, body);
        return context.json({ subject: subjectOf(source.id), ...published }, 202);
      } catch (error) {
        if (!(error instanceof CupelError)) throw error;
        if (error instanceof TooLarge) return context.json({ error: error.message }, 413);
        if (error.kind === 'usage') return context.json({ error: error.message }, 404);
        // The stream may have been deleted, and a new connection creates it again.
        if (error.kind === 'failed') await nats.close();
        throw error;
      }
    })
    .all('/:pipeline/:source', (context) => context.json({ error: 'Use POST.' }, 405, { Allow: 'POST' }));
}
