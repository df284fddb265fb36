import { isAscii, isUtf8 } from 'node:buffer';
import { CupelError } from '../../schemas/errors.js';
import type { Chunks } from './chunks.js';
import { withoutCutCharacter } from './text-window.js';

const MARKS: [encoding: string, mark: number[]][] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-32le', [0xff, 0xfe, 0, 0]],
  ['utf-32be', [0, 0, 0xfe, 0xff]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

const REPLACEMENT = Buffer.from('\uFFFD');

/** The encoding that a file shows by its mark, or by the zeros that UTF-16 puts beside each ASCII character. */
export function evidentEncoding(head: Buffer): string | undefined {
  const marked = MARKS.find(([, mark]) => mark.every((byte, index) => head[index] === byte));
  if (marked) return marked[0];
  const pairs = Math.min(head.length, 4096) >> 1;
  let [little, big] = [0, 0];
  for (let at = 0; at < 2 * pairs; at += 2) {
    if (head[at] && !head[at + 1]) little++;
    if (!head[at] && head[at + 1]) big++;
  }
  if (little > pairs / 4 && big < little / 8) return 'utf-16le';
  if (big > pairs / 4 && little < big / 8) return 'utf-16be';
  return undefined;
}

/** The text as UTF-8. What a file shows of its encoding counts for more than the source's setting. */
export async function* toUtf8(chunks: Chunks, evident?: string, declared?: string): AsyncGenerator<Buffer> {
  const encoding = evident ?? declared ?? 'utf-8';
  if (/^utf-?8$/i.test(encoding)) {
    yield* chunks;
    return;
  }
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    const message = `The source's \`encoding\` setting, '${String(encoding)}', is not known. Use a name such as 'windows-1252'.`;
    throw new CupelError('input', message);
  }
  const decoder = iconv.getDecoder(encoding);
  const isCodePage = !/^(utf|ucs)/i.test(encoding);
  // A source with a code page may still be sent UTF-8, which the code page would garble without an error.
  let reading: 'undecided' | 'utf-8' | 'declared' = isCodePage ? 'undecided' : 'declared';
  let halfPair = '';
  for await (const chunk of chunks) {
    if (reading === 'undecided' && !isAscii(chunk)) {
      const whole = withoutCutCharacter(chunk);
      reading = isUtf8(whole) && !isAscii(whole) ? 'utf-8' : 'declared';
    }
    if (reading !== 'declared') {
      yield chunk;
      continue;
    }
    const text = halfPair + decoder.write(chunk);
    halfPair = /[\uD800-\uDBFF]/.test(text.slice(-1)) ? text.slice(-1) : '';
    const bytes = Buffer.from(halfPair ? text.slice(0, -1) : text);
    yield isCodePage ? spoilReplacements(bytes) : bytes;
  }
  yield spoilReplacements(Buffer.from(halfPair + (decoder.end() ?? '')));
}

/** Makes what could not be decoded invalid as UTF-8 too, so that its record gets a fault. */
function spoilReplacements(bytes: Buffer): Buffer {
  for (let at = bytes.indexOf(REPLACEMENT); at >= 0; at = bytes.indexOf(REPLACEMENT, at + 1)) bytes[at] = 0xff;
  return bytes;
}

export function wrongEncoding(label: string, line: number, declared: string | undefined): CupelError {
  return new CupelError(
    'input',
    `${label}: line ${line} is not ${declared ?? 'UTF-8'} text. Set the source's \`encoding\` to the file's code ` +
      "page (such as 'windows-1252' for Western Europe and the Americas), or save the file as UTF-8.",
  );
}

/** Text has next to no control characters. Zeros do not count, since loggers leave runs of them after a power cut. */
export function looksBinary(bytes: Uint8Array): boolean {
  const sample = bytes.subarray(0, 4096);
  let [controls, zeros] = [0, 0];
  for (const byte of sample) {
    if (byte === 0) zeros++;
    else if (byte < 0x09 || (byte > 0x0d && byte < 0x1a)) controls++;
  }
  return controls > (sample.length - zeros) / 50 || zeros > sample.length * 0.95;
}
