import { latestRuns } from '../../answers/runs.js';
import { type JsonOption, report } from '../output.js';
import { runsTable } from '../runs-table.js';
import { withSession } from '../session.js';

export async function run(
  of: string | undefined,
  options: JsonOption & { limit: number; failed?: boolean },
): Promise<void> {
  await withSession(async (session) => {
    if (of) await session.catalog.pipeline(of.split('.')[0] ?? '');
    const runs = await latestRuns(session.warehouse, of ?? '', options.limit, options.failed);
    const linked = runs.map((each) => ({ ...each, link: session.link(each.workflowId, each.workflowRunId) }));
    report(options, linked, () => runsTable(runs));
  });
}
