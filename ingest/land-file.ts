import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { Source } from '../schemas/resolved.js';
import { recordBatches } from '../warehouse/batch-ledger.js';
import { newId } from '../warehouse/ids.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { BronzeBlock } from './bronze-block.js';
import { writeBronze } from './bronze.js';
import { assertUnambiguous, fileShapeOf } from './file-shape-of.js';
import { type FileSummary, type InputFile, readFile } from './formats/index.js';
import { unreadable } from './input-files.js';

const BLOCK_BYTES = 32 << 20;
/** A large file is cut into batches, so that no merge has to hold all of it. */
const BATCH_RECORDS = 1_000_000;

export interface Landed {
  batches: string[];
  records: number;
  /** Absent where the same bytes had been loaded before. Then `batches` are those of that load. */
  summary?: FileSummary;
}

export interface LandOptions {
  /** From when a dimension's rows hold, in milliseconds since 1970. */
  effective?: number;
  batchRecords?: number;
}

async function digestOf({ path, size }: InputFile, effective?: number): Promise<string> {
  const hash = createHash('sha256');
  try {
    const chunks = size > 0 ? createReadStream(path, { end: size - 1, highWaterMark: 1 << 20 }) : [];
    for await (const chunk of chunks) hash.update(chunk as Buffer);
  } catch (error) {
    unreadable(path, error);
  }
  return hash.digest('hex') + (effective === undefined ? '' : `@${effective}`);
}

/** Puts a file's records in bronze: all of them, or, if it is refused or interrupted, none that count. */
export async function landFile(
  warehouse: Warehouse,
  source: Source,
  file: InputFile,
  options: LandOptions = {},
): Promise<Landed> {
  const digest = await digestOf(file, options.effective);
  const [earlier] = await warehouse.rows<Landed>(
    `SELECT groupArray(batch) AS batches, sum(records) AS records FROM meta.batches FINAL
     WHERE source = {id:String} AND digest = {digest:String} GROUP BY delivery ORDER BY min(landed_at) LIMIT 1`,
    { id: source.id, digest },
  );
  if (earlier) return earlier;

  const { batches, summary } = await writeRecords(warehouse, source, file, options.batchRecords ?? BATCH_RECORDS);
  assertUnambiguous(source, file.label, summary);
  const ids = batches.map(({ batch }) => batch);
  const shared = {
    ...{ source: source.id, delivery: newId(), origin: file.label, digest },
    ...{ format: summary.format, delimiter: summary.delimiter },
    decimal_commas: summary.format === 'csv' && (await hasDecimalCommas(warehouse, source, ids[0])),
    effective_at: options.effective === undefined ? undefined : new Date(options.effective).toISOString().slice(0, -1),
  };
  await recordBatches(
    warehouse,
    batches.map((batch) => ({ ...shared, ...batch })),
  );
  return { batches: ids, records: summary.records, summary };
}

async function writeRecords(
  warehouse: Warehouse,
  source: Source,
  file: InputFile,
  batchRecords: number,
): Promise<{ batches: { batch: string; records: number }[]; summary: FileSummary }> {
  const delivery = { source: source.id, origin: file.label, arrivedAt: BigInt(await warehouse.now()), message: 0n };
  const block = new BronzeBlock();
  let open = { batch: newId(), records: 0 };
  const batches = [open];
  let writing = Promise.resolve();

  /** One block is read while the one before is written. */
  const flush = async (): Promise<void> => {
    await writing;
    if (block.rows === 0) return;
    open.records += block.rows;
    writing = writeBronze(warehouse, block.take());
    // Its failure is thrown where it is next awaited.
    writing.catch(() => undefined);
  };
  block.begin({ ...delivery, batch: open.batch });
  const summary = await readFile(file, fileShapeOf(source), block, async () => {
    const isFull = open.records + block.rows >= batchRecords;
    if (isFull || block.bytes >= BLOCK_BYTES) await flush();
    if (!isFull) return;
    batches.push((open = { batch: newId(), records: 0 }));
    block.begin({ ...delivery, batch: open.batch });
  });
  await flush();
  await writing;
  return { batches: batches.filter(({ records }) => records > 0), summary };
}

/** Whether more of a file's first numbers can only have a decimal comma than can only have a decimal point. */
async function hasDecimalCommas(warehouse: Warehouse, source: Source, batch?: string): Promise<boolean> {
  if (!batch) return false;
  const only = (mark: string): string =>
    `countIf(match(text, '^ *[+-]?(0${mark}[0-9]+|[0-9]+${mark}([0-9]{1,2}|[0-9]{4,})) *$'))`;
  const [commas = false] = await warehouse.values<boolean>(
    `SELECT toBool(${only(',')} > ${only('[.]')}) FROM (
       SELECT texts FROM store.bronze WHERE source = {id:String} AND batch = {batch:UUID} AND position < 10000
     ) ARRAY JOIN texts AS text`,
    { id: source.id, batch },
  );
  return commas;
}
