import { listRejects, rejectReasons } from '../../answers/rejects.js';
import { counted } from '../../schemas/labels.js';
import { type JsonOption, note, report, table } from '../output.js';
import { withSession } from '../session.js';

/** People get a screenful; a program gets them all. */
const SHOWN = 50;

export async function run(id: string, options: JsonOption & { limit?: number }): Promise<void> {
  await withSession(async ({ warehouse, catalog }) => {
    await catalog.source(id);
    const total = (await rejectReasons(warehouse, id)).reduce((sum, { records }) => sum + records, 0);
    const rejects = await listRejects(warehouse, id, options.limit ?? (options.json ? total : SHOWN));
    const rows = rejects.map(({ origin, message, line, reason, text }) => [
      message ? `${origin} message ${message}` : origin,
      line,
      reason,
      text.length > 200 ? `${text.slice(0, 200)}…` : text,
    ]);
    report(options, rejects, () =>
      total > 0 ? table(['origin', 'line', 'reason', 'text'], rows) : `${id} has no rejects.`,
    );
    if (rejects.length < total) note(`These are ${rejects.length} of ${counted(total, 'reject')}; --limit shows more.`);
  });
}
