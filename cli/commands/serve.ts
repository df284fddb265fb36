import { readSettings } from '../../schemas/settings.js';
import { runWebServer } from '../../workers/web-server.js';

export async function run(): Promise<void> {
  await runWebServer(readSettings());
}
