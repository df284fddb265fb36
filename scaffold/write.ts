import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { CupelError, messageOf } from '../schemas/errors.js';
import { block, text } from './code-text.js';
import type { Inferred } from './inferred.js';
import { dashboardText, metricsText } from './metrics-text.js';
import { dailyText, hourlyText, measuresText } from './model-text.js';
import { sourceText, zoneLine } from './source-text.js';

function indexText({ file, timeZone }: Inferred): string {
  const settings = [
    `description: ${text(`Readings like those in ${file}, by hour and by day`)}`,
    zoneLine(timeZone),
    'sources: { readings }',
    'models: { hourly, daily }',
    'metrics',
    'groupings',
    'dashboard',
  ];
  return `import { pipeline } from 'cupel';
import { daily } from './daily.js';
import { dashboard } from './dashboard.js';
import { hourly } from './hourly.js';
import { groupings, metrics } from './metrics.js';
import { readings } from './readings.js';

export default pipeline(${block(settings)});
`;
}

/** File name → text. index.ts comes last, since a running platform takes a folder up as soon as it has one. */
export function pipelineFiles(inferred: Inferred): Record<string, string> {
  return {
    'readings.ts': sourceText(inferred),
    'measures.ts': measuresText(inferred),
    'hourly.ts': hourlyText(inferred),
    'daily.ts': dailyText(inferred),
    'metrics.ts': metricsText(inferred),
    'dashboard.ts': dashboardText(inferred),
    'index.ts': indexText(inferred),
  };
}

export function assertFree(folder: string): void {
  if (!existsSync(folder)) return;
  throw new CupelError('failed', `${relative('.', folder)} exists already. Choose another name, or remove it first.`);
}

/** Writes a new folder whole, or not at all. */
export function writeFolder(folder: string, files: Record<string, string>): void {
  assertFree(folder);
  let isOurs = false;
  try {
    mkdirSync(dirname(folder), { recursive: true });
    mkdirSync(folder);
    isOurs = true;
    for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  } catch (error) {
    if (isOurs) rmSync(folder, { recursive: true, force: true });
    throw new CupelError(
      'failed',
      `Cannot write ${folder} (${messageOf(error)}). CUPEL_PIPELINES names another place.`,
    );
  }
}
