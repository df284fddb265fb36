/** What a file's first and last bytes tell of whether it is whole. */
import { open } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { evidentEncoding } from '../formats/encodings.js';
import type { InputFile } from '../formats/index.js';

const HEAD_BYTES = 4096;
/** A multiple of every encoding's unit. */
const TAIL_BYTES = 1 << 16;

export interface Ending {
  /** `binary` is Parquet or xlsx, whose readers know when one is cut. `array` is a JSON array that is not closed. */
  kind: 'gzip' | 'binary' | 'array' | 'json' | 'text';
  /** The bytes before a last line that may yet go on. */
  whole: number;
}

async function bytesOf(path: string, start: number, end: number): Promise<Buffer> {
  const handle = await open(path);
  const buffer = Buffer.alloc(end - start);
  const { bytesRead } = await handle.read(buffer, 0, buffer.length, start).finally(() => handle.close());
  return buffer.subarray(0, bytesRead);
}

function lastLineEnd(tail: Buffer, encoding: string): number {
  const ends = ['\n', '\r'].map((character) => {
    const unit = iconv.encode(character, encoding, { addBOM: false });
    let at = tail.lastIndexOf(unit);
    while (at > 0 && at % unit.length !== 0) at = tail.lastIndexOf(unit, at - 1);
    return at < 0 ? 0 : at + unit.length;
  });
  return Math.max(...ends);
}

export async function endingOf({ path, size }: InputFile): Promise<Ending> {
  const head = await bytesOf(path, 0, Math.min(size, HEAD_BYTES));
  const signature = head.toString('hex', 0, 5);
  if (signature.startsWith('1f8b')) return { kind: 'gzip', whole: size };
  if (/^(504b0304|504152311|504152310[ef])/.test(signature)) return { kind: 'binary', whole: size };

  const encoding = evidentEncoding(head) ?? 'utf-8';
  const start = Math.max(0, Math.floor(size / TAIL_BYTES) - 1) * TAIL_BYTES;
  const tail = await bytesOf(path, start, size);
  const [first, last] = [iconv.decode(head, encoding), iconv.decode(tail, encoding).trimEnd().at(-1)];
  if (/^\s*\[\s*(\{|$)/.test(first)) return { kind: last === ']' ? 'json' : 'array', whole: size };
  const kind = /^\s*\{/.test(first) ? 'json' : 'text';
  if (kind === 'json' && last === '}') return { kind, whole: size };
  const end = lastLineEnd(tail, encoding);
  return { kind, whole: end > 0 ? start + end : 0 };
}
