import { readSettings } from '../../schemas/settings.js';
import { runStreamWorker } from '../../workers/stream-worker.js';

export async function run(): Promise<void> {
  await runStreamWorker(readSettings());
}
