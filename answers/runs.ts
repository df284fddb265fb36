import type { Warehouse } from '../warehouse/warehouse.js';

export interface RunSummary {
  run: string;
  model: string;
  state: string;
  slices: number;
  firstSlice: string;
  lastSlice: string;
  rows: number;
  startedAt: string;
  seconds: number;
  workflowId: string;
  workflowRunId: string;
  attempt: number;
  error: string | null;
}

/** The latest runs first. `of` is a pipeline, a `PIPELINE.MODEL`, or empty for all. */
export async function latestRuns(
  warehouse: Warehouse,
  of: string,
  limit: number,
  failedOnly = false,
): Promise<RunSummary[]> {
  return warehouse.rows(
    `SELECT run, model, state, slices, first_slice AS firstSlice, last_slice AS lastSlice, rows, started_at AS startedAt,
       round(dateDiff('millisecond', started_at, changed_at) / 1000, 2) AS seconds, workflow_id AS workflowId,
       workflow_run_id AS workflowRunId, attempt, error
     FROM meta.runs
     WHERE ({of:String} = '' OR model = {of:String} OR startsWith(model, concat({of:String}, '.')))
       AND (state = 'failed' OR NOT {failedOnly:Bool})
     ORDER BY started_at DESC LIMIT {limit:UInt32}`,
    { of, limit, failedOnly },
  );
}
