import { awaitLanding } from '../../ingest/landing/await-landing.js';
import { awaitBronze } from '../../ingest/stream-backlog.js';
import { awaitGold } from '../../orchestration/settle.js';
import { hasWorker } from '../../orchestration/temporal.js';
import { type JsonOption, failIfAny, note, report } from '../output.js';
import { withSession } from '../session.js';

export async function run(name: string | undefined, options: JsonOption): Promise<void> {
  await withSession(async (session) => {
    const pipelines = await session.pipelines(name);
    const sources = pipelines.flatMap((pipeline) => pipeline.sources);
    const refused = await awaitLanding(session.warehouse, session.settings.landing, sources, {
      hasWorker: () => hasWorker(session.temporal),
      onWaiting: (path, why) => note(`Waiting for ${path}: ${why}`),
    });
    for (const problem of refused) note(`Refused: ${problem}`);
    await awaitBronze(await session.nats(), name);
    const errors = (await Promise.all(pipelines.map((pipeline) => awaitGold(session, pipeline)))).flat();
    const names = pipelines.map((pipeline) => pipeline.name);
    if (errors.length === 0 || options.json)
      report(options, { pipelines: names, errors, refused }, () => `Up to date: ${names.join(', ')}.`);
    failIfAny(errors);
  });
}
