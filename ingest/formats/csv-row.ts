import type { BronzeBlock } from '../bronze-block.js';
import { FAULTS } from './faults.js';
import { LIMITS, PAST_LIMIT } from './limits.js';
import { closeString } from './native-columns.js';
import { CR, LF, QUOTE, SPACE, TAB, type TextWindow } from './text-window.js';

/** Ends a text file from DOS, and some loggers' files. */
const CONTROL_Z = 0x1a;

/** Copies the fields of one CSV row, unquoted, into a block's texts. */
export class RowCopier {
  // What the last `copy` found.
  count = 0;
  /** The number of fields up to the last that is not blank. */
  filled = 0;
  /** The offset of the row's line break, or of the end of the text. */
  end = 0;
  spansLines = false;
  /** One of `FAULTS`, or empty. A row with a fault ends with its first line. */
  fault = '';
  /** One of `PAST_LIMIT`, or empty. */
  pastLimit = '';
  /** Where each field ends in the block's texts, after where the first begins. */
  readonly bounds = new Int32Array(LIMITS.columns + 2);

  private readonly endsField = new Uint8Array(256);

  constructor(readonly delimiter: number) {
    for (const byte of [delimiter, CR, LF, 0]) this.endsField[byte] = 1;
  }

  /**
   * Copies the row at the window's start, or returns false if it has not all arrived.
   * A row on several lines is given up once it has more than `mostFields`.
   */
  copy(window: TextWindow, block: BronzeBlock, mostFields: number): boolean {
    const { bytes, start, end } = window;
    const { delimiter, endsField, bounds } = this;
    block.reserve(2 * (end - start) + 16);
    const out = block.texts;
    let at = start;
    let to = (bounds[0] = block.textEnd);
    let count = 0;
    let filled = 0;
    this.spansLines = false;
    this.fault = this.pastLimit = '';

    for (;;) {
      const lengthAt = to++;
      let first = at;
      let byte = bytes[at] as number;
      while ((byte === SPACE || byte === TAB) && byte !== delimiter) byte = bytes[++first] as number;
      if (byte === QUOTE) {
        for (at = first + 1; ; at++) {
          byte = bytes[at] as number;
          if (byte <= QUOTE) {
            if (byte === QUOTE && bytes[++at] !== QUOTE) break;
            if (byte === 0) return at < end ? this.giveUp(window, FAULTS.binary) : this.unclosed(window, at - first);
            if (byte === LF || byte === CR) this.spansLines = true;
          }
          out[to++] = byte;
        }
        byte = bytes[at] as number;
        while ((byte === SPACE || byte === TAB) && byte !== delimiter) byte = bytes[++at] as number;
        if (endsField[byte] === 0) return this.giveUp(window, FAULTS.quote);
        if (to > lengthAt + 1) filled = count + 1;
      } else {
        if (endsField[byte] === 0 && byte !== CONTROL_Z) filled = count + 1;
        while (endsField[(byte = bytes[at] as number)] === 0) {
          out[to++] = byte;
          at++;
        }
      }
      if (to - lengthAt - 1 > LIMITS.field) return this.exceed(window, PAST_LIMIT.field);
      bounds[++count] = to = closeString(out, lengthAt, to);
      if (count > LIMITS.columns) return this.exceed(window, PAST_LIMIT.columns);
      if (count > mostFields && this.spansLines) return this.giveUp(window, FAULTS.quote);
      if (byte !== delimiter) break;
      at++;
    }
    if (at < end && bytes[at] === 0) return this.giveUp(window, FAULTS.binary);
    if (at - start > LIMITS.record) return this.exceed(window, PAST_LIMIT.record);
    this.count = count;
    this.filled = filled;
    this.end = at;
    // A carriage return at the end of a chunk may be half of a line break.
    return window.final || at + 1 < end;
  }

  /** Makes the row just its first line, with a fault. Returns as `copy` does. */
  giveUp(window: TextWindow, fault: string): boolean {
    this.fault = this.spansLines ? FAULTS.quote : fault;
    this.spansLines = false;
    this.end = window.lineEnd(window.start);
    if (this.end - window.start > LIMITS.record) this.pastLimit = PAST_LIMIT.record;
    return window.final || this.end + 1 < window.end || this.pastLimit !== '';
  }

  /** The offset of the next row. */
  next({ bytes, end }: TextWindow): number {
    return Math.min(end, this.end + (bytes[this.end] === CR && bytes[this.end + 1] === LF ? 2 : 1));
  }

  /** The fields as strings. */
  cells({ texts }: BronzeBlock): string[] {
    return Array.from({ length: this.count }, (_, index) => {
      let at = this.bounds[index] as number;
      while ((texts[at] as number) >= 0x80) at++;
      return texts.toString('utf8', at + 1, this.bounds[index + 1]);
    });
  }

  private unclosed(window: TextWindow, length: number): boolean {
    // Each byte of a value may be a doubled quote.
    return (window.final || length > 2 * LIMITS.field) && this.giveUp(window, FAULTS.quote);
  }

  /** On several lines, the likelier cause is a quote that was never closed. */
  private exceed(window: TextWindow, reason: string): boolean {
    if (this.spansLines) return this.giveUp(window, FAULTS.quote);
    this.giveUp(window, reason);
    this.pastLimit = reason;
    return true;
  }
}

const BEGINS_WITH_NUMBER = /^[\s"]*[-+]?\d/;

/**
 * Two stray quotes in one column make valid CSV of the rows between them. They show in that the lines, split at every
 * delimiter, each have the header's number of fields, with numbers in the same columns.
 */
export function swallowsRows(text: string, delimiter: string, count: number): boolean {
  const [first = [], ...others] = text.split(/\r\n?|\n/).map((line) => line.split(delimiter));
  const numeric = first.flatMap((cell, column) => (BEGINS_WITH_NUMBER.test(cell) ? [column] : []));
  const isRow = (cells: string[]): boolean =>
    cells.length === count &&
    2 * numeric.filter((column) => BEGINS_WITH_NUMBER.test(cells[column] ?? '')).length > numeric.length;
  return first.length === count && others.some(isRow);
}
