import { awaitBronze } from '../../ingest/stream-backlog.js';
import { awaitGold } from '../../orchestration/settle.js';
import { type JsonOption, failIfAny, report } from '../output.js';
import { withSession } from '../session.js';

export async function run(name: string | undefined, options: JsonOption): Promise<void> {
  await withSession(async (session) => {
    const pipelines = await session.pipelines(name);
    await awaitBronze(await session.nats(), name);
    const errors = (await Promise.all(pipelines.map((pipeline) => awaitGold(session, pipeline)))).flat();
    const names = pipelines.map((pipeline) => pipeline.name);
    if (errors.length === 0 || options.json)
      report(options, { pipelines: names, errors }, () => `Up to date: ${names.join(', ')}.`);
    failIfAny(errors);
  });
}
