import { stopPlatform } from '../../deploy/stop-platform.js';
import { readSettings } from '../../schemas/settings.js';

export async function run({ json }: { json?: boolean }): Promise<void> {
  const settings = readSettings();
  const { wasUp } = await stopPlatform(settings);
  if (json) console.log(JSON.stringify({ wasUp }, null, 2));
  else console.log(wasUp ? `Cupel is down. Its data stays in ${settings.home}.` : 'Cupel is already down.');
}
