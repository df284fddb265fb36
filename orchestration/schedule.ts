import { type Client, ScheduleAlreadyRunning, ScheduleOverlapPolicy } from '@temporalio/client';
import { TASK_QUEUE } from '../schemas/work.js';
import { callTemporal } from './temporal.js';

/** Creates a pipeline's hourly Schedule. One that exists stays as its operator left it, paused or not. */
export async function ensureSchedule(client: Client, pipeline: string): Promise<void> {
  const id = `${pipeline}/hourly`;
  await callTemporal(client, () =>
    client.schedule
      .create({
        scheduleId: id,
        spec: { intervals: [{ every: '1 hour' }] },
        // A run takes up whatever is pending, however old, so a missed one needs no making up.
        policies: { overlap: ScheduleOverlapPolicy.SKIP, catchupWindow: '1 hour' },
        action: {
          type: 'startWorkflow',
          workflowType: 'hourly',
          workflowId: id,
          taskQueue: TASK_QUEUE,
          args: [pipeline],
          staticSummary: `Hourly refresh of ${pipeline}`,
        },
      })
      .catch((error: unknown) => {
        if (!(error instanceof ScheduleAlreadyRunning)) throw error;
      }),
  );
}
