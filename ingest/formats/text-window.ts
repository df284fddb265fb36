import { isAscii, isUtf8 } from 'node:buffer';

export const [TAB, LF, CR, SPACE, QUOTE] = [0x09, 0x0a, 0x0d, 0x20, 0x22];

/** Zeros follow the text, so that scanning loops stop without a bounds check and may read a word at a time. */
const PADDING = 16;

/** The part of a text that has arrived and is not yet read. */
export class TextWindow {
  bytes: Buffer = Buffer.alloc(1 << 16);
  view: DataView = new DataView(this.bytes.buffer);
  /** Where the next record begins, and its line. */
  start = 0;
  line = 1;
  end = 0;
  /** Whether the text ends at `end`. */
  final = false;
  /** Records with bytes that are not UTF-8, and the line of the first. */
  badRecords = 0;
  firstBadLine = 0;
  /** Records with UTF-8 beyond ASCII; Infinity after a whole window of them with no bad byte. */
  wideRecords = 0;
  private allUtf8 = true;

  /** Makes the window hold just this whole text. */
  hold(text: Uint8Array): this {
    this.start = this.end = 0;
    this.line = 1;
    this.append(text);
    this.allUtf8 = isUtf8(text);
    this.final = true;
    return this;
  }

  /** Adds the next chunk of a file; none at its end. */
  extend(chunk: Uint8Array | undefined): void {
    if (chunk) this.append(chunk);
    else this.final = true;
    const unread = this.bytes.subarray(this.start, this.end);
    if (isAscii(unread)) return void (this.allUtf8 = true);
    const whole = this.final ? unread : withoutCutCharacter(unread);
    this.allUtf8 = isUtf8(whole);
    if (this.allUtf8 && !isAscii(whole)) this.wideRecords = Infinity;
  }

  /** Whether the record from `start` to here is UTF-8. Ask once for each record. */
  isText(end: number): boolean {
    if (this.allUtf8) return true;
    const record = this.bytes.subarray(this.start, end);
    if (isUtf8(record)) {
      if (!isAscii(record)) this.wideRecords++;
      return true;
    }
    if (this.badRecords++ === 0) this.firstBadLine = this.line;
    return false;
  }

  /** The offset of the next line break, or `end`. */
  lineEnd(from: number): number {
    const { bytes, end } = this;
    while (from < end && bytes[from] !== LF && bytes[from] !== CR) from++;
    return from;
  }

  /** Moves on to `to`, counting the lines on the way. */
  advance(to: number): void {
    const { bytes } = this;
    for (let at = this.start; at < to; at++) {
      const byte = bytes[at] as number;
      if (byte <= CR && (byte === LF || (byte === CR && bytes[at + 1] !== LF))) this.line++;
    }
    this.start = to;
  }

  /** Files that were joined keep their byte-order marks. */
  skipMark(): boolean {
    const { bytes, start } = this;
    const found = bytes[start] === 0xef && bytes[start + 1] === 0xbb && bytes[start + 2] === 0xbf;
    if (found) this.start += 3;
    return found;
  }

  private append(chunk: Uint8Array): void {
    const kept = this.end - this.start;
    const needed = kept + chunk.length + PADDING;
    const target = needed > this.bytes.length ? Buffer.allocUnsafeSlow(2 * needed) : this.bytes;
    if (kept > 0) this.bytes.copy(target, 0, this.start, this.end);
    if (target !== this.bytes) [this.bytes, this.view] = [target, new DataView(target.buffer)];
    target.set(chunk, kept);
    this.start = 0;
    this.end = kept + chunk.length;
    for (let at = this.end; at < needed; at += 4) this.view.setUint32(at, 0);
  }
}

/** Drops the first bytes of a character whose last bytes are in the next chunk. */
export function withoutCutCharacter(bytes: Buffer): Buffer {
  for (let back = 1; back <= 3 && back <= bytes.length; back++) {
    const byte = bytes[bytes.length - back] as number;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return back < Math.clz32(~byte << 24) ? bytes.subarray(0, -back) : bytes;
  }
  return bytes;
}

/** Whether a line is a remark for people, or the fence of a code block that the text was copied from. */
export function isComment(line: string): boolean {
  return /^\s*(#|\/\/|```)/.test(line);
}
