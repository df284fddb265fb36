import { fileShapeOf } from '../ingest/file-shape-of.js';
import { type FileSummary, type InputFile, readRecords } from '../ingest/formats/index.js';
import { additionText, additionsTo } from '../scaffold/additions.js';
import { counted } from '../schemas/labels.js';
import type { Source } from '../schemas/resolved.js';
import { columnsFedBy } from '../silver/field-sql.js';
import { note } from './output.js';

const SHOWN_FIELDS = 20;

/** A command loads one source, and announces a field once however many of its files have it. */
const announced = new Set<string>();

/** The fields' values in the file's first page: about a MB, which is enough to guess a type from. */
async function firstValues(source: Source, file: InputFile, fields: string[]): Promise<Map<string, string[]>> {
  const values = new Map(fields.map((name): [string, string[]] => [name, []]));
  for await (const records of readRecords(file, fileShapeOf(source))) {
    for (const { names, texts } of records) names.forEach((name, index) => values.get(name)?.push(texts[index] ?? ''));
    break;
  }
  return values;
}

/** Says what in a file did not become silver without being rejected: rows that are no records, and unknown columns. */
export async function noteFile(source: Source, file: InputFile, summary: FileSummary): Promise<void> {
  const { label } = file;
  const { skipped, skippedCount, names } = summary;
  for (const { line, why } of skipped.slice(0, 5)) note(`${label}, line ${line}: skipped, ${why}`);
  if (skippedCount > 5) note(`${label}: skipped ${counted(skippedCount - 5, 'more such line')}`);

  const unknown = names.filter((name) => name && !announced.has(name) && columnsFedBy(source, name).length === 0);
  if (unknown.length === 0) return;
  for (const name of unknown) announced.add(name);
  const shown = unknown.slice(0, SHOWN_FIELDS);
  note(`${label}: kept in bronze only, since ${source.id} has no such column: ${shown.join(', ')}`);
  note('To take a column into silver, also from what is loaded already, add its lines to the source:');
  for (const addition of additionsTo(source, await firstValues(source, file, shown))) note(additionText(addition));
  if (unknown.length > shown.length) note(`\`cupel profile ${source.id}\` lists all ${unknown.length}.`);
}
