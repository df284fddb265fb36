import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import { SaxesParser } from 'saxes';
import yauzl from 'yauzl';
import { CupelError } from '../../schemas/errors.js';
import type { Chunks } from './chunks.js';
import type { InputFile } from './file-shape.js';
import { LIMITS, PAST_LIMIT, pastUnpackedLimit, sizeText } from './limits.js';

/** Tags come without their namespace prefix. */
export interface XmlHandlers {
  open?: (tag: string, attributes: Record<string, string | undefined>) => void;
  text?: (text: string) => void;
  close?: (tag: string) => void;
}

class FileRanges extends yauzl.RandomAccessReader {
  constructor(private readonly path: string) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    return createReadStream(this.path, { start, end: end - 1 });
  }
}

/** The XML parts of a workbook, read as streams. */
export class XlsxArchive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: Map<string, yauzl.Entry>,
    readonly label: string,
  ) {}

  static async open({ path, label, size }: InputFile): Promise<XlsxArchive> {
    const zip = await yauzl.fromRandomAccessReaderPromise(new FileRanges(path), size, { autoClose: false });
    const entries = new Map<string, yauzl.Entry>();
    for await (const entry of zip.eachEntry()) {
      if (/\.(xml|rels|bin)$/i.test(entry.fileName)) entries.set(entry.fileName.toLowerCase(), entry);
    }
    return new XlsxArchive(zip, entries, label);
  }

  has(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  /** Parses a part, yielding the size of each piece once it is parsed. */
  async *stream(part: string, handlers: XmlHandlers): AsyncGenerator<number> {
    const entry = this.entry(part);
    const parser = new SaxesParser<{ xmlns: false; position: false }>({ xmlns: false, position: false });
    const local = (name: string): string => name.slice(name.indexOf(':') + 1);
    let [checksum, sinceTag, depth] = [0, 0, 0];
    parser.on('opentag', ({ name, attributes }) => {
      sinceTag = 0;
      if (++depth > LIMITS.depth) throw this.refusal(PAST_LIMIT.depth);
      handlers.open?.(local(name), attributes);
    });
    parser.on('closetag', ({ name }) => {
      depth--;
      handlers.close?.(local(name));
    });
    if (handlers.text) for (const event of ['text', 'cdata'] as const) parser.on(event, handlers.text);
    const decoder = new TextDecoder('utf-8', { fatal: true });
    for await (const chunk of (await this.zip.openReadStreamPromise(entry)) as Chunks) {
      if ((sinceTag += chunk.length) > LIMITS.record) throw this.refusal(PAST_LIMIT.field);
      checksum = crc32(chunk, checksum);
      parser.write(decoder.decode(chunk, { stream: true }));
      yield chunk.length;
    }
    if (checksum !== entry.crc32) throw new Error(`${part} has a wrong checksum`);
    parser.close();
  }

  /** Parses a part whose content is kept in memory. */
  async read(part: string, handlers: XmlHandlers): Promise<void> {
    if (this.entry(part).uncompressedSize > LIMITS.heldInMemory) {
      throw this.refusal(`has a part (${part}) larger than the limit of ${sizeText(LIMITS.heldInMemory)}`);
    }
    const pieces = this.stream(part, handlers);
    while (!(await pieces.next()).done);
  }

  refusal(reason: string): CupelError {
    return new CupelError('input', `${this.label} ${reason}. Save the sheet as CSV, and load that.`);
  }

  close(): void {
    this.zip.close();
  }

  /** The library holds an entry to the size that it declares, so that size can be trusted. */
  private entry(part: string): yauzl.Entry {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw new Error(`${part} is missing`);
    const past = pastUnpackedLimit(entry.compressedSize, entry.uncompressedSize);
    if (past) throw this.refusal(past);
    return entry;
  }
}
