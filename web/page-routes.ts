import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { Hono } from 'hono';
import { compress } from 'hono/compress';
import { PACKAGE_ROOT } from '../catalog/compile.js';

const PUBLIC = join(PACKAGE_ROOT, 'dist', 'public');

/** The app loads nothing from elsewhere, runs no inline script or style, and is shown in no frame. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join('; ');

const TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** The app's files, and its one page at every address that is no other route's. It is mounted last. */
export function pageRoutes(): Hono {
  return new Hono()
    .get('/assets/:name{[\\w-]+\\.\\w+}', compress(), async (context) => {
      const name = context.req.param('name');
      const [type, bytes] = [TYPES[extname(name)], await readFile(join(PUBLIC, 'assets', name)).catch(() => undefined)];
      if (!type || !bytes) return context.notFound();
      // A file's name holds its hash.
      return context.body(bytes, 200, { 'Content-Type': type, 'Cache-Control': 'max-age=31536000, immutable' });
    })
    .get('*', async (context) => {
      if (/^\/(api|assets)(\/|$)|\./.test(context.req.path)) return context.notFound();
      const page = await readFile(join(PUBLIC, 'index.html'), 'utf8');
      return context.html(page, 200, { 'Content-Security-Policy': POLICY, 'Cache-Control': 'no-cache' });
    });
}
