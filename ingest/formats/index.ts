import { BronzeBlock, type TextRecord } from '../bronze-block.js';
import { readAnyFile } from './any-file.js';
import type { FileOptions, FileShape, FileSummary, InputFile } from './file-shape.js';
import { FileWriter } from './record-writer.js';

export type { TextRecord } from '../bronze-block.js';
export type { FileShape, FileSummary, InputFile, SkippedRow } from './file-shape.js';
export { LIMITS } from './limits.js';
export { readMessage } from './message.js';

/** Releases the file if the caller has stopped early. */
async function close(reading: AsyncGenerator<void, unknown>): Promise<void> {
  await reading.return(undefined);
}

/**
 * Adds a file's records to a block. It awaits `drain` between records, after about every MB of input; the last
 * records may still be in the block when it returns. With no shape, the header is found by the file's own structure.
 *
 * @throws CupelError of kind `input` if the whole file is refused, which may be after records were added.
 */
export async function readFile(
  file: InputFile,
  shape: FileShape | undefined,
  block: BronzeBlock,
  drain: () => Promise<void>,
  options?: FileOptions,
): Promise<FileSummary> {
  const writer = new FileWriter(block, file.label, shape, options);
  const reading = readAnyFile(file, writer);
  try {
    for (;;) {
      const step = await reading.next();
      if (!step.done) await drain();
      else {
        const { records, names, units, skipped, skippedCount } = writer;
        return { ...step.value, records, names: [...names], units, skipped, skippedCount };
      }
    }
  } finally {
    await close(reading);
  }
}

/** The records that `readFile` finds, as objects, in pages that are never empty. It throws as `readFile` does. */
export async function* readRecords(file: InputFile, shape: FileShape | undefined): AsyncGenerator<TextRecord[]> {
  const block = new BronzeBlock();
  const reading = readAnyFile(file, new FileWriter(block, file.label, shape));
  try {
    for (let isDone = false; !isDone;) {
      isDone = (await reading.next()).done === true;
      if (block.rows > 0) yield block.takeRecords();
    }
  } finally {
    await close(reading);
  }
}
