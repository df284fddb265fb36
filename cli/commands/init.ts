import { join, relative } from 'node:path';
import { Catalog } from '../../catalog/catalog.js';
import { withInputFiles } from '../../ingest/input-files.js';
import { durationOf, present } from '../../scaffold/code-text.js';
import { infer } from '../../scaffold/infer.js';
import type { Inferred, Stated } from '../../scaffold/inferred.js';
import { snakeCase } from '../../scaffold/naming.js';
import { assertFree, pipelineFiles, writeFolder } from '../../scaffold/write.js';
import { checkedZone } from '../../scaffold/zones.js';
import { readPlatform } from '../../schemas/endpoints.js';
import { CupelError } from '../../schemas/errors.js';
import { counted } from '../../schemas/labels.js';
import { NAME_PATTERN } from '../../schemas/names.js';
import { readSettings } from '../../schemas/settings.js';
import { type JsonOption, report, table } from '../output.js';
import { withScratchWarehouse } from '../scratch-warehouse.js';

export async function run(name: string, options: JsonOption & Stated & { from: string }): Promise<void> {
  const settings = readSettings();
  if (!NAME_PATTERN.test(name)) {
    const example = /^[a-z]/.test(snakeCase(name)) ? snakeCase(name) : 'my_sensors';
    throw new CupelError('usage', `A pipeline's name has a-z, 0-9 and _, and starts with a letter: try ${example}.`);
  }
  const folder = join(settings.pipelines, name);
  assertFree(folder);
  const stated = { ...options, timeZone: options.timeZone === undefined ? undefined : checkedZone(options.timeZone) };
  const inferred = await withInputFiles([options.from], ([file, ...others]) => {
    if (!file || others.length > 0)
      throw new CupelError('usage', `--from takes one file, and ${options.from} has several.`);
    return withScratchWarehouse((warehouse) => infer(warehouse, file, stated));
  });
  if (new Catalog(settings).names().includes(name)) inferred.notes.push(`It takes the place of the bundled ${name}.`);
  const files = pipelineFiles(inferred);
  writeFolder(folder, files);

  const next = present([
    !readPlatform(settings) && !settings.external.clickhouse && 'cupel up',
    `cupel load ${name}.readings ${shellWord(options.from)}`,
    `cupel query "SELECT * FROM gold.${name}_daily ORDER BY date LIMIT 10"`,
  ]);
  report(options, { pipeline: name, folder, files: Object.keys(files), ...inferred, next }, () =>
    [
      `Wrote ${relative('.', folder)}/ from ${counted(inferred.records, 'record')}: ${Object.keys(files).join(', ')}`,
      columnTable(inferred),
      choices(inferred).join('\n'),
      inferred.notes.join('\n'),
      ['Next:', ...next].join('\n  '),
    ]
      .filter(Boolean)
      .join('\n\n'),
  );
}

function shellWord(path: string): string {
  const word = /^-./.test(path) ? `./${path}` : path;
  return /^[\w./:@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

function columnTable({ columns }: Inferred): string {
  const rows = columns.map(({ name, type, role, unit, headers }) => [
    ...[name, type, role === 'other' ? '' : role, unit ?? ''],
    headers.join(' + ').slice(0, 80),
  ]);
  return table(['column', 'type', 'role', 'unit', 'in the file'], rows);
}

function choices({ key, timeZone, decimal, noValue, columns, hold }: Inferred): string[] {
  const tokens = [
    ...noValue.map((token) => JSON.stringify(token)),
    ...columns.flatMap((column) => column.noValue.map((code) => `${code} in ${column.name}`)),
  ];
  return present([
    `Key:       ${key.join(', ')}`,
    `Zone:      ${timeZone}`,
    decimal && `Decimals:  ${decimal === ',' ? 'comma' : 'point'}`,
    tokens.length > 0 && `No value:  ${tokens.join(', ')}`,
    `A reading holds until the next, for at most ${durationOf(hold)} (HOLD_SECONDS in measures.ts).`,
  ]);
}
