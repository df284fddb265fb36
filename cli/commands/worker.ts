import { readSettings } from '../../schemas/settings.js';
import { runBatchWorker } from '../../workers/batch-worker.js';

export async function run(): Promise<void> {
  await runBatchWorker(readSettings());
}
