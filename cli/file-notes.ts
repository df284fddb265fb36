import { fileShapeOf } from '../ingest/file-shape-of.js';
import { type FileSummary, type InputFile, readRecords } from '../ingest/formats/index.js';
import { additionText, additionsTo } from '../scaffold/additions.js';
import { counted } from '../schemas/labels.js';
import type { Source } from '../schemas/resolved.js';
import { columnsFedBy } from '../silver/field-sql.js';
import { note } from './output.js';

const SHOWN_FIELDS = 20;

/** A source's unknown fields are announced once, however many of a command's files have them. */
const announced = new Set<string>();

function unknownFields(source: Source, { names }: FileSummary): string[] {
  return names.filter((name) => name && !announced.has(`${source.id} ${name}`) && columnsFedBy(source, name).length === 0);
}

/** Says what in a file did not become silver without being rejected: rows that are no records, and unknown columns. */
export async function noteFile(source: Source, file: InputFile, summary: FileSummary): Promise<void> {
  const values = new Map(unknownFields(source, summary).map((name): [string, string[]] => [name, []]));
  // The first page is about a MB, which is enough to guess a type from.
  for await (const records of values.size > 0 ? readRecords(file, fileShapeOf(source)) : []) {
    for (const { names, texts } of records) names.forEach((name, index) => values.get(name)?.push(texts[index] ?? ''));
    break;
  }
  noteFileSummary(source, file.label, summary, values);
}

export function noteFileSummary(source: Source, label: string, summary: FileSummary, values?: Map<string, string[]>): void {
  const { skipped, skippedCount } = summary;
  for (const { line, why } of skipped.slice(0, 5)) note(`${label}, line ${line}: skipped, ${why}`);
  if (skippedCount > 5) note(`${label}: skipped ${counted(skippedCount - 5, 'more such line')}`);
  const unknown = unknownFields(source, summary);
  if (unknown.length === 0) return;
  for (const name of unknown) announced.add(`${source.id} ${name}`);
  const shown = unknown.slice(0, SHOWN_FIELDS);
  note(`${label}: kept in bronze only, since ${source.id} has no such column: ${shown.join(', ')}`);
  note('To take a column into silver, also from what is loaded already, add its lines to the source:');
  for (const addition of additionsTo(source, new Map(shown.map((name) => [name, values?.get(name) ?? []])))) {
    note(additionText(addition));
  }
  if (unknown.length > shown.length) note(`\`cupel profile ${source.id}\` lists all ${unknown.length}.`);
}
