import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { BronzeBlock } from '../../ingest/bronze-block.js';
import { findCsvHead } from '../../ingest/formats/csv-head.js';
import { CsvScanner } from '../../ingest/formats/csv-scanner.js';
import { readFile, readMessage } from '../../ingest/formats/index.js';
import type { FileShape, FileSummary, InputFile, TextRecord } from '../../ingest/formats/index.js';
import { ObjectCopier } from '../../ingest/formats/json-object.js';
import { JsonScanner } from '../../ingest/formats/json-scanner.js';
import { FileWriter } from '../../ingest/formats/record-writer.js';
import { TextWindow } from '../../ingest/formats/text-window.js';

export const SEEDED = { seed: 20_240_229, numRuns: 500 };

export const folder = mkdtempSync(join(tmpdir(), 'cupel-formats-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

let files = 0;

export function scratchPath(): string {
  return join(folder, String(files++));
}

export function fileAt(path: string): InputFile {
  return { path, label: 'sample', size: statSync(path).size };
}

export function fileOf(content: string | Uint8Array): InputFile {
  const path = scratchPath();
  writeFileSync(path, content);
  return fileAt(path);
}

/** A source that matches names in any case. A name that ends with `?` is optional. */
export function shapeOf(columns: string[], settings: Partial<FileShape> = {}): FileShape {
  const known = new Set(columns.map((name) => name.replace(/\?$/, '').toLowerCase()));
  const required = columns.filter((name) => !name.endsWith('?'));
  return {
    knows: (name) => known.has(name.toLowerCase()),
    missing: (names) => required.filter((column) => !names.some((name) => name.toLowerCase() === column.toLowerCase())),
    ...settings,
  };
}

export interface Read {
  summary: FileSummary;
  records: TextRecord[];
  /** Each record as an object, or its line, fault and text. */
  rows: (Record<string, string | undefined> | string)[];
}

export function rowsOf(records: TextRecord[]): Read['rows'] {
  return records.map(({ line, names, texts, fault }) =>
    fault ? `${line} ${fault}: ${texts[0]}` : Object.fromEntries(names.map((name, index) => [name, texts[index]])),
  );
}

export async function read(content: string | Uint8Array | InputFile, shape?: FileShape): Promise<Read> {
  const file = typeof content === 'string' || content instanceof Uint8Array ? fileOf(content) : content;
  const block = new BronzeBlock();
  const summary = await readFile(file, shape, block, () => Promise.resolve());
  const records = block.takeRecords();
  return { summary, records, rows: rowsOf(records) };
}

export function messageRecords(payload: string | Uint8Array): TextRecord[] {
  const block = new BronzeBlock();
  const count = readMessage(Buffer.from(payload), block);
  if (count !== block.rows) throw new Error(`readMessage counted ${count} records, but added ${block.rows}.`);
  return block.takeRecords();
}

/** Scans a text that arrives in chunks of the given sizes, repeated. */
export function scanInChunks(
  format: 'csv' | 'json',
  text: string | Buffer,
  sizes: number[],
  shape?: FileShape,
): TextRecord[] {
  const [bytes, window] = [Buffer.from(text), new TextWindow()];
  const writer = new FileWriter(new BronzeBlock(), 'sample', shape);
  const scanner =
    format === 'csv'
      ? new CsvScanner(window, writer, findCsvHead(bytes, true, writer))
      : new JsonScanner(window, writer, new ObjectCopier());
  for (let at = 0, turn = 0; at < bytes.length;) {
    window.extend(bytes.subarray(at, (at += sizes[turn++ % sizes.length]!)));
    scanner.scan();
  }
  window.extend(undefined);
  scanner.scan();
  return writer.block.takeRecords();
}

export function lineAfter(text: string): number {
  return text.split(/\r\n|\r|\n/).length;
}
