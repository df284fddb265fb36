import { cancellationSignal } from '@temporalio/activity';
import type { Catalog } from '../catalog/catalog.js';
import { landNextPage } from '../ingest/socrata/land-page.js';
import { wake } from '../orchestration/temporal.js';
import type { PageOutcome } from '../schemas/poll.js';
import type { Settings } from '../schemas/settings.js';
import { type Dependencies, step } from './step.js';

export interface PollDependencies extends Dependencies {
  catalog: Catalog;
  settings: Settings;
}

export interface PollActivities {
  /** The address, the token and the cursor are looked up here, so none of them enters a workflow's history. */
  pollPage(sourceId: string): Promise<PageOutcome>;
}

export function pollActivities(dependencies: PollDependencies): PollActivities {
  return {
    pollPage: (sourceId) =>
      step(dependencies, async ({ warehouse, log }) => {
        const { catalog, settings, temporal } = dependencies;
        const source = await catalog.source(sourceId);
        const outcome = await landNextPage(warehouse, source, { ...settings.socrata, signal: cancellationSignal() });
        if ('problem' in outcome) log.warn(outcome.problem);
        // The hourly Schedule makes up for a wake that is lost.
        else if (outcome.records > 0) await wake(temporal, source.pipeline, {}).catch(() => undefined);
        return outcome;
      }),
  };
}
