import { once } from 'node:events';
import type { Server } from 'node:http';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { html } from 'hono/html';
import { secureHeaders } from 'hono/secure-headers';
import { type PipelineStatus, pipelineStatuses } from '../answers/status.js';
import { endpointOf, temporalUiOf } from '../schemas/endpoints.js';
import { CupelError, messageOf } from '../schemas/errors.js';
import type { Settings } from '../schemas/settings.js';
import { Warehouse } from '../warehouse/warehouse.js';
import { announceReady, stopSignal } from './lifetime.js';
import { createLogger } from './logger.js';

/** Serves each pipeline's status, as a page and as JSON, until it is told to stop. */
export async function runWebServer(settings: Settings): Promise<void> {
  const log = createLogger('web', settings);
  const stop = stopSignal();
  const warehouse = Warehouse.connect(endpointOf(settings, 'clickhouse'));
  const app = new Hono()
    .use(secureHeaders())
    .get('/healthz', (request) => request.text('ok'))
    .get('/api/status', async (request) => request.json({ pipelines: await pipelineStatuses(warehouse) }))
    .get('/', async (request) => request.html(statusPage(await pipelineStatuses(warehouse), temporalUiOf(settings))))
    .onError((error, request) => {
      log.error(messageOf(error));
      return request.text(error instanceof CupelError ? error.message : 'Internal error', 503);
    });

  const server = serve({ fetch: app.fetch, port: settings.webPort, hostname: settings.webHost }) as Server;
  await once(server, 'listening').catch((error: unknown) => {
    throw new CupelError(
      'failed',
      `Cannot listen on port ${settings.webPort} (${messageOf(error)}). Set CUPEL_WEB_PORT.`,
    );
  });
  announceReady(log);
  if (!stop.aborted) await once(stop, 'abort');
  server.close();
  server.closeAllConnections();
  await warehouse.close();
}

function statusPage(pipelines: PipelineStatus[], temporalUi: string | null): ReturnType<typeof html> {
  const cells = pipelines.map((each) => [
    each.pipeline,
    each.pendingRecords,
    each.staleHours,
    each.failedSlices,
    each.upToDateAt?.slice(0, 19),
  ]);
  const headings = ['Pipeline', 'Pending records', 'Stale hours', 'Failed slices', 'Up to date at (UTC)'];
  return html`<!doctype html>
    <html lang="en">
      <title>Cupel</title>
      <meta name="viewport" content="width=device-width" />
      <style>
        body {
          font: 16px system-ui;
          margin: 2rem;
        }
        th,
        td {
          padding: 0.4rem 1.5rem 0.4rem 0;
          text-align: left;
        }
      </style>
      <h1>Cupel</h1>
      <table>
        <tr>
          ${headings.map((heading) => html`<th>${heading}</th>`)}
        </tr>
        ${cells.map(
          (row) =>
            html`<tr>
              ${row.map((cell) => html`<td>${cell}</td>`)}
            </tr>`,
        )}
      </table>
      ${temporalUi && html`<p><a href="${temporalUi}">Workflows in the Temporal UI</a></p>`}
    </html>`;
}
