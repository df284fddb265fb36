import { writeFile } from 'node:fs/promises';
import { CupelError } from '../../schemas/errors.js';
import type { PageOutcome } from '../../schemas/poll.js';
import type { Source } from '../../schemas/resolved.js';
import type { Settings } from '../../schemas/settings.js';
import type { Warehouse } from '../../warehouse/warehouse.js';
import { landFile } from '../land-file.js';
import { withScratchFile } from '../scratch-file.js';
import { type Place, fetchPage } from './fetch-page.js';

export function pollOf({ id, poll }: Source): NonNullable<Source['poll']> {
  if (!poll) throw new CupelError('usage', `${id} has no \`poll\` in its definition.`);
  return poll;
}

/**
 * Lands the page after the source's cursor, and then moves the cursor. If it is interrupted in between, the page is
 * fetched again and recognised by its bytes.
 */
export async function landNextPage(
  warehouse: Warehouse,
  source: Source,
  { url: server, appToken, signal }: Settings['socrata'] & { signal?: AbortSignal },
): Promise<PageOutcome> {
  const { socrata, pageRows } = pollOf(source);
  const url = new URL(new URL(socrata).pathname, server ?? socrata).href;
  const [after] = await warehouse.rows<Place & { page: number }>(
    'SELECT page, updated_at, id FROM meta.poll_cursors FINAL WHERE source = {id:String} AND url = {url:String}',
    { id: source.id, url },
  );
  const fetched = await fetchPage({ url, rows: pageRows, after, appToken, signal });
  if ('problem' in fetched) return fetched;
  const { body, last } = fetched;
  if (!last) return { records: 0 };
  if (last.id === after?.id && last.updated_at === after.updated_at) {
    throw new CupelError('failed', `${url} gives the row ${last.id} again when it is asked for those after it.`);
  }

  const page = (after?.page ?? 0) + 1;
  const { records } = await withScratchFile(async (path) => {
    await writeFile(path, body);
    // Socrata leaves out empty fields, so a later page may well have no row with all required ones.
    return landFile(
      warehouse,
      source,
      { path, label: `${url} (page ${page})`, size: body.length },
      { isTrusted: page > 1 },
    );
  });
  await warehouse.insert('meta.poll_cursors', [{ source: source.id, url, page, ...last }]);
  return { records };
}
