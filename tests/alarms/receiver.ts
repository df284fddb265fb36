import { once } from 'node:events';
import { type IncomingHttpHeaders, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';

/** A webhook's receiver on loopback. It answers with each of `statuses` in turn, and then with 200. */
export async function startReceiver() {
  const requests: { path: string; headers: IncomingHttpHeaders; body: string; status: number }[] = [];
  const statuses: number[] = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const status = statuses.shift() ?? 200;
    requests.push({ path: request.url!, headers: request.headers, body, status });
    response.writeHead(status, status === 429 ? { 'retry-after': '7' } : {}).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    ...{ requests, statuses },
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    taken: (path: string) => requests.filter((request) => request.path === path && request.status === 200),
    close: () => server.close().closeAllConnections(),
  };
}
