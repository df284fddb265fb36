import { Hono } from 'hono';
import { html } from 'hono/html';
import { type PipelineStatus, pipelineStatuses } from '../answers/status.js';
import { temporalUiOf } from '../schemas/endpoints.js';
import type { WebDependencies } from './dependencies.js';

/** Each pipeline's status, as a page and as JSON. */
export function statusRoutes({ warehouse, settings }: WebDependencies): Hono {
  return new Hono()
    .get('/healthz', (context) => context.text('ok'))
    .get('/api/status', async (context) => context.json({ pipelines: await pipelineStatuses(warehouse) }))
    .get('/', async (context) => context.html(statusPage(await pipelineStatuses(warehouse), temporalUiOf(settings))));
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
