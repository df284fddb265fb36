import { isIP } from 'node:net';
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';

/** Another site can point a name of its own at this machine, but cannot be served from an address of ours. */
function isOurs(host: string, names: string[]): boolean {
  const name = host.replace(/:\d+$/, '');
  return name === 'localhost' || names.includes(name) || isIP(name.replace(/^\[(.*)\]$/, '$1')) !== 0;
}

/** Keeps out what other pages in a user's browser send. They may link to ours. */
export function ownPagesOnly(names: string[]): MiddlewareHandler {
  return async ({ req }, next) => {
    const host = req.header('host')?.toLowerCase() ?? '';
    if (!isOurs(host, names)) {
      const message = 'This server does not answer to that host name. Add it to CUPEL_WEB_NAMES.';
      throw new HTTPException(403, { message });
    }
    const [origin, site = 'none'] = [req.header('origin'), req.header('sec-fetch-site')];
    const isLink = req.method === 'GET' && req.header('sec-fetch-dest') === 'document';
    const isOtherOrigin = origin !== undefined && origin !== `http://${host}` && origin !== `https://${host}`;
    if (isOtherOrigin || (site !== 'none' && site !== 'same-origin' && !isLink)) {
      throw new HTTPException(403, { message: 'This server does not answer other web pages.' });
    }
    await next();
  };
}
