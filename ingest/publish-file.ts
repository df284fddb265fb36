import type { Source } from '../schemas/resolved.js';
import { columnsFedBy } from '../silver/field-sql.js';
import { BronzeBlock } from './bronze-block.js';
import { assertUnambiguous, fileShapeOf } from './file-shape-of.js';
import { type FileSummary, type InputFile, readFile, readRecords } from './formats/index.js';
import type { Publisher } from './publisher.js';
import { newId } from '../warehouse/ids.js';

/** Reads a file through once, since a message cannot be called back when its file turns out to be refused. */
async function inspect(source: Source, file: InputFile): Promise<FileSummary> {
  const block = new BronzeBlock();
  block.begin({ source: source.id, batch: newId(), origin: file.label, arrivedAt: 0n, message: 0n });
  const summary = await readFile(file, fileShapeOf(source), block, () => Promise.resolve(void block.take()));
  assertUnambiguous(source, file.label, summary);
  return summary;
}

export async function publishFile(publisher: Publisher, source: Source, file: InputFile): Promise<FileSummary> {
  const summary = await inspect(source, file);
  // In a message, 1.234 has a decimal point. In a text file with decimal commas, that point parts thousands.
  const isNumeric = (name: string): boolean =>
    columnsFedBy(source, name).some(({ type }) => /number|integer/.test(type));
  const grouped = new Set(source.decimal === ',' && summary.format === 'csv' ? summary.names.filter(isNumeric) : []);
  const value = (name: string, text = ''): string =>
    grouped.has(name) ? text.replace(/^(\s*[+-]?[1-9]\d{0,2})\.(\d{3}\s*)$/, '$1$2') : text;

  for await (const records of readRecords(file, fileShapeOf(source))) {
    for (const { names, texts, fault } of records) {
      if (fault) await publisher.addUnreadable(source.id, texts[0] ?? '');
      else await publisher.add(source.id, Object.fromEntries(names.map((name, i) => [name, value(name, texts[i])])));
    }
  }
  return summary;
}
