import type { RunSummary } from '../answers/runs.js';
import { shortTime, table } from './output.js';

export function runsTable(runs: RunSummary[]): string {
  if (runs.length === 0) return 'No runs.';
  const rows = runs.map((run) => [
    shortTime(run.startedAt),
    run.model,
    run.state,
    run.slices,
    run.rows,
    run.seconds,
    run.run,
    run.workflowId,
  ]);
  const errors = runs.flatMap(({ run, error }) => (error ? [`${run}: ${error}`] : []));
  return [table(['started', 'model', 'state', 'slices', 'rows', 'seconds', 'run', 'workflow'], rows), ...errors].join(
    '\n',
  );
}
