import { open, type FileHandle } from 'node:fs/promises';
import { parquetMetadataAsync, parquetRead, parquetSchema, type AsyncBuffer, type FileMetaData } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { CupelError } from '../../schemas/errors.js';
import { CHUNK_BYTES, damaged } from './chunks.js';
import { fits, listOf, notOfThisSource, type InputFile, type Reading } from './file-shape.js';
import { layoutOf, type Layout } from './layout.js';
import { LIMITS, PAST_LIMIT, sizeText } from './limits.js';
import { bytesText, rendererOf, withoutAnnotation } from './parquet-text.js';
import type { FileWriter } from './record-writer.js';

/** A row group is decoded in parts of this many values, which bounds the memory. */
const VALUES_AT_ONCE = 1_000_000;

function bufferOf(handle: FileHandle, size: number): AsyncBuffer {
  return {
    byteLength: size,
    async slice(start, end = size) {
      if (start < 0 || end > size || end < start) throw new Error('it points outside itself');
      const bytes = new Uint8Array(end - start);
      const { bytesRead } = await handle.read(bytes, 0, bytes.length, start);
      if (bytesRead < bytes.length) throw new Error('it ends too soon');
      return bytes.buffer;
    },
  };
}

function checkFile(metadata: FileMetaData, layout: Layout, writer: FileWriter): void {
  const { label, shape } = writer;
  const { names } = layout;
  const refuse = (reason: string): never => {
    throw new CupelError('input', `${label} ${reason}.`);
  };
  if (names.length > LIMITS.columns) refuse(PAST_LIMIT.columns);
  if (metadata.num_rows > LIMITS.lines) refuse(`has more rows than the limit of ${LIMITS.lines}. Split it`);
  if (metadata.row_groups.some((group) => group.total_byte_size > LIMITS.heldInMemory)) {
    refuse(`has a row group larger than the limit of ${sizeText(LIMITS.heldInMemory)}. Write it with smaller ones`);
  }
  if (layout.hasRepeats) {
    refuse(`has the column ${listOf(names.filter((name, index) => names.indexOf(name) < index))} twice. Rename one`);
  }
  if (shape && !fits(shape, names)) throw notOfThisSource(label, shape, names, 'It');
}

async function* rowsOf(file: AsyncBuffer, original: FileMetaData): AsyncGenerator<unknown[][]> {
  const metadata = { ...original, schema: original.schema.map(withoutAnnotation) };
  const parsers = {
    stringFromBytes: (bytes: Uint8Array | undefined) => bytes && bytesText(bytes),
    timestampFromNanoseconds: (nanos: bigint) => nanos,
  };
  let groupStart = 0;
  for (const group of metadata.row_groups) {
    const groupEnd = groupStart + Number(group.num_rows);
    const step = Math.ceil(VALUES_AT_ONCE / group.columns.length);
    for (let rowStart = groupStart; rowStart < groupEnd; rowStart += step) {
      const rowEnd = Math.min(groupEnd, rowStart + step);
      let rows: unknown[][] = [];
      const onComplete = (read: unknown[][]): void => void (rows = read);
      const options = { file, metadata, compressors, parsers, utf8: false, useOffsetIndex: true };
      await parquetRead({ ...options, rowStart, rowEnd, onComplete });
      yield rows;
    }
    groupStart = groupEnd;
  }
}

export async function* readParquet({ path, label, size }: InputFile, writer: FileWriter): Reading {
  const handle = await open(path);
  try {
    const file = bufferOf(handle, size);
    const metadata = await parquetMetadataAsync(file);
    const columns = parquetSchema(metadata).children;
    const layout = layoutOf(columns.map(({ element }) => element.name));
    checkFile(metadata, layout, writer);
    writer.note(1, layout);
    const renderers = columns.map(rendererOf);
    let [line, sinceYield] = [0, 0];
    for await (const rows of rowsOf(file, metadata)) {
      for (const row of rows) {
        const texts = renderers.map((render, column) => render(row[column]));
        line++;
        if (texts.some(Boolean)) sinceYield += writer.strings(line, layout, texts);
        if (sinceYield < CHUNK_BYTES) continue;
        sinceYield = 0;
        yield;
      }
    }
    return { format: 'parquet' };
  } catch (cause) {
    throw damaged(label, 'Parquet file', cause);
  } finally {
    await handle.close();
  }
}
