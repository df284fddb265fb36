import { hintIn, type CsvHead } from './csv-head.js';
import { RowCopier, swallowsRows } from './csv-row.js';
import { FAULTS, fieldCountFault } from './faults.js';
import { commonest, filledWidth } from './header.js';
import { LIMITS } from './limits.js';
import type { FileWriter } from './record-writer.js';
import { Table } from './table.js';
import { isComment, type TextWindow } from './text-window.js';

const HASHED_BYTES = 32;

/** Of a cell's first letters and digits, whatever their case and spacing. */
function hashOf(bytes: Uint8Array, at: number, end: number): number {
  let hash = 0;
  for (end = Math.min(end, at + HASHED_BYTES); at < end; at++) {
    const byte = bytes[at] as number;
    if (byte >= 0x30 && byte !== 0x5f) hash = (Math.imul(hash, 31) + (byte | 0x20)) & 0x3fffffff;
  }
  return hash;
}

/** Finds the records in delimited text. */
export class CsvScanner {
  private readonly row: RowCopier;
  private readonly table: Table;
  private readonly delimiter: string;
  /** The lines on which the sample found rows; in the head, any other line stands alone. */
  private readonly sampleLines: Set<number>;
  /** The number of fields in most rows. It is above the header's where rows end with a delimiter. */
  private usualCount: number;
  private cues = new Set<number>();

  constructor(
    private readonly window: TextWindow,
    private readonly writer: FileWriter,
    { delimiter, rows, headerIndex }: CsvHead,
  ) {
    this.delimiter = delimiter;
    this.row = new RowCopier(delimiter.charCodeAt(0));
    this.table = new Table(writer, rows, headerIndex);
    this.sampleLines = new Set(rows.map(({ line }) => line));
    const { headEnd, named, all } = this.table;
    const body = rows.filter(({ line }) => line > headEnd).map(({ cells }) => cells);
    const usual = commonest(body.map((cells) => cells.length));
    const padded = body.filter((cells) => cells.length === usual && filledWidth(cells) <= named.names.length);
    this.usualCount = usual >= named.names.length && 2 * padded.length > body.length ? usual : all.names.length;
    this.learnCues();
  }

  /** Reads all rows that are whole in the window. */
  scan(): void {
    const { window, row, writer, table } = this;
    for (window.skipMark(); window.start < window.end; window.skipMark()) {
      const inHead = window.line <= table.headEnd;
      const mostFields = inHead ? LIMITS.columns : Math.max(this.usualCount, table.all.names.length);
      if (!row.copy(window, writer.block, mostFields)) return;
      if (row.spansLines && this.isFalseSpan(inHead)) row.giveUp(window, FAULTS.quote);
      if (row.pastLimit) throw writer.refusal(window.line, row.pastLimit);
      if (inHead) this.takeHead();
      else if (row.fault || row.filled > 0) this.takeRow();
      if (row.spansLines) window.advance(row.end);
      window.start = row.next(window);
      window.line++;
    }
  }

  private isFalseSpan(inHead: boolean): boolean {
    if (inHead) return !this.sampleLines.has(this.window.line);
    return !this.hasRightCount() || swallowsRows(this.text(), this.delimiter, this.row.count);
  }

  private takeHead(): void {
    const { row, window, writer } = this;
    const text = this.text();
    if (window.line === 1 && hintIn(Buffer.from(`${text}\n`)) !== undefined) return;
    if (!row.fault && row.filled === 0) return;
    this.table.takeHead({ line: window.line, cells: row.fault ? [text] : row.cells(writer.block) }, text);
    this.learnCues();
  }

  private takeRow(): void {
    const { row, window, writer, table } = this;
    const { named, all } = table;
    const isWhole = !row.fault && this.hasRightCount();
    if ((!isWhole || this.hasCue()) && this.isSkipped(isWhole)) return;
    if (row.fault === FAULTS.binary) return this.fault(row.fault);
    if (!window.isText(row.end)) return this.fault(FAULTS.encoding);
    if (!isWhole) return this.fault(row.fault || fieldCountFault(row.count, all.names.length, this.usualCount));
    const layout = row.filled > named.names.length ? all : named;
    writer.record(window.line, layout, row.bounds[layout.names.length] as number);
  }

  /**
   * A short row may have been cut, and a long one may have a delimiter inside a value, even if its last field is
   * empty. So a row may differ from the header only by empty fields at its end, and only as most rows do.
   */
  private hasRightCount(): boolean {
    const { count, filled, end } = this.row;
    const { named, all } = this.table;
    if (count === all.names.length && count >= this.usualCount) return true;
    if (count === this.usualCount) return filled <= named.names.length;
    const mayBeCut = end === this.window.end;
    return !mayBeCut && (count === named.names.length || count === all.names.length);
  }

  private hasCue(): boolean {
    const { bounds } = this.row;
    return this.cues.has(hashOf(this.writer.block.texts, (bounds[0] as number) + 1, bounds[1] as number));
  }

  private isSkipped(isWhole: boolean): boolean {
    const { row, window, writer, table } = this;
    const text = this.text();
    const before = table.all.joined;
    if (table.absorbs({ line: window.line, cells: row.fault ? [text] : row.cells(writer.block) }, text)) {
      if (table.all.joined !== before) this.usualCount = table.all.names.length;
      this.learnCues();
      return true;
    }
    // A row with the right number of fields may be a record whose first value begins with '#'.
    if (isWhole || !isComment(text)) return false;
    writer.skip(window.line, 'comment', text);
    return true;
  }

  private learnCues(): void {
    const cells = [...this.table.cues].map((cell) => Buffer.from(cell));
    this.cues = new Set(cells.map((bytes) => hashOf(bytes, 0, bytes.length)));
  }

  private text(): string {
    return this.window.bytes.toString('utf8', this.window.start, this.row.end);
  }

  private fault(reason: string): void {
    const { window } = this;
    this.writer.fault(window.line, reason, window.bytes.subarray(window.start, this.row.end));
  }
}
