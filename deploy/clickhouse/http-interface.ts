import { randomUUID } from 'node:crypto';
import { createReadStream, readFileSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { type IncomingMessage, type Server, type ServerResponse, createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Progress } from './addon.js';
import type { Engine } from './engine.js';
import { exceptionOf, refusal } from './exception.js';
import { execute } from './execute.js';
import { readBody } from './request-body.js';
import { optionsOf } from './request-options.js';

const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;
const CHUNK_BYTES = 2 ** 18;
const TEXT = 'text/plain; charset=UTF-8';
const CONTENT_TYPES: [RegExp, string][] = [
  [/^JSON\w*EachRow/i, 'application/x-ndjson; charset=UTF-8'],
  [/^JSON/i, 'application/json; charset=UTF-8'],
  [/^CSV/i, 'text/csv; charset=UTF-8'],
  [/^(TSV|TabSeparated)/i, 'text/tab-separated-values; charset=UTF-8'],
  [/^(Parquet|Native|RowBinary|Arrow|ORC|Avro)/i, 'application/octet-stream'],
];

/** A page's image or script tag sends no Origin, but its browser still says which site asked. */
function refuseWebPages({ headers }: IncomingMessage): void {
  const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
  if (!LOOPBACK_HOST.test(host)) throw refusal('ACCESS_DENIED', 'This server answers only as 127.0.0.1 or localhost');
  if ((origin !== undefined && origin !== `http://${host}`) || (site !== 'none' && site !== 'same-origin')) {
    throw refusal('ACCESS_DENIED', 'This server does not answer web pages');
  }
}

function summaryOf(progress: Progress): string {
  return JSON.stringify({
    read_rows: String(progress.rowsRead ?? 0),
    read_bytes: String(progress.bytesRead ?? 0),
    written_rows: String(progress.rowsWritten ?? 0),
    written_bytes: String(progress.bytesWritten ?? 0),
    elapsed_ns: String(Math.round(progress.elapsed * 1e9)),
  });
}

async function answer(engine: Engine, request: IncomingMessage, response: ServerResponse, file: string): Promise<void> {
  refuseWebPages(request);
  const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
  if (!['GET', 'HEAD', 'POST'].includes(request.method ?? '') || !['/', '/ping'].includes(pathname)) {
    response.writeHead(404, { 'Content-Type': TEXT }).end('Send queries to / with GET or POST.\n');
    return;
  }
  if (pathname === '/ping' || (request.method !== 'POST' && searchParams.size === 0)) {
    response.writeHead(200, { 'Content-Type': TEXT }).end('Ok.\n');
    return;
  }
  const gone = new AbortController();
  response.once('close', () => gone.abort());
  const options = optionsOf(request, searchParams);
  response.setHeader('X-ClickHouse-Query-Id', encodeURI(options.queryId ?? file));
  const body = await readBody(request, options.query, file);
  const { progress, format = '', bytes } = await execute(engine, body, { options, file, signal: gone.signal });
  const size = bytes?.length ?? statSync(file).size;
  response.writeHead(200, {
    'Content-Type': CONTENT_TYPES.find(([formats]) => formats.test(format))?.[1] ?? TEXT,
    'Content-Length': size,
    'X-ClickHouse-Timezone': 'UTC',
    'X-ClickHouse-Summary': summaryOf(progress),
    ...(format && { 'X-ClickHouse-Format': encodeURI(format) }),
  });
  if (bytes || size <= CHUNK_BYTES) response.end(bytes ?? readFileSync(file));
  else await pipeline(createReadStream(file, { highWaterMark: CHUNK_BYTES }), response);
}

function fail(response: ServerResponse, error: unknown): void {
  if (response.headersSent) {
    response.destroy();
    return;
  }
  const { status, code, text } = exceptionOf(error);
  response.writeHead(status, { 'Content-Type': TEXT, 'X-ClickHouse-Exception-Code': code }).end(text);
}

/** Requests keep their data and results in the working directory while they run. */
export function createHttpInterface(engine: Engine): Server {
  // A URL may hold 1 MB of parameters, each byte percent-encoded. An upload may take any time.
  const limits = { maxHeaderSize: 4 * 2 ** 20, requestTimeout: 0, headersTimeout: 60_000, keepAliveTimeout: 30_000 };
  return createServer(limits, (request, response) => {
    const file = randomUUID();
    answer(engine, request, response, file)
      .catch((error: unknown) => fail(response, error))
      .then(() => rm(file, { force: true }))
      .catch((error: unknown) => console.error(error));
  });
}
