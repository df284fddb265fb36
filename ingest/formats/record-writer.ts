import { CupelError } from '../../schemas/errors.js';
import type { BronzeBlock } from '../bronze-block.js';
import { fits, type FileOptions, type FileShape, type SkippedRow } from './file-shape.js';
import type { Layout } from './layout.js';
import { LIMITS, PAST_LIMIT } from './limits.js';
import { closeString, writeVarint } from './native-columns.js';

const SKIPPED_ROWS_KEPT = 50;
const SKIPPED_TEXT_KEPT = 200;

/** Numbers the records of one message, and adds them to a block. */
export class RecordWriter {
  records = 0;

  constructor(readonly block: BronzeBlock) {}

  /** Adds a record whose values are already in the block's texts, up to `textEnd`. */
  record(line: number, layout: Layout, textEnd: number): void {
    this.block.add(this.records++, line, layout.joined, '', layout.names.length, textEnd);
  }

  fault(line: number, reason: string, raw: Uint8Array): void {
    const { block } = this;
    block.reserve(raw.length + 5);
    const at = writeVarint(block.texts, block.textEnd, raw.length);
    block.texts.set(raw, at);
    block.add(this.records++, line, '', reason, 1, at + raw.length);
  }
}

/** A file, unlike a message, can be refused whole, and has a summary. */
export class FileWriter extends RecordWriter {
  readonly names = new Set<string>();
  readonly skipped: SkippedRow[] = [];
  skippedCount = 0;
  units: Map<string, string> | undefined;
  /** Whether any record has the source's required columns; until one has, the names that came closest. */
  fitted = false;
  closest: { names: string[]; missing: number; line: number } | undefined;
  firstFault: { line: number; reason: string } | undefined;
  private readonly seen = new WeakSet<Layout>();
  private last: Layout | undefined;

  constructor(
    block: BronzeBlock,
    readonly label: string,
    readonly shape: FileShape | undefined,
    readonly options: FileOptions = shape ?? {},
  ) {
    super(block);
  }

  override record(line: number, layout: Layout, textEnd: number): void {
    if (layout !== this.last) this.note(line, layout);
    super.record(line, layout, textEnd);
  }

  override fault(line: number, reason: string, raw: Uint8Array): void {
    this.firstFault ??= { line, reason };
    super.fault(line, reason, raw);
  }

  /** Adds a record from strings, one for each name. Returns its size. */
  strings(line: number, layout: Layout, texts: string[]): number {
    const { block } = this;
    block.reserve(texts.reduce((bytes, text) => bytes + 3 * text.length + 5, 0));
    let at = block.textEnd;
    for (const text of texts) {
      const length = block.texts.write(text, at + 1);
      if (length > LIMITS.field) throw this.refusal(line, PAST_LIMIT.field);
      at = closeString(block.texts, at, at + 1 + length);
    }
    const bytes = at - block.textEnd;
    if (bytes > LIMITS.record) throw this.refusal(line, PAST_LIMIT.record);
    this.record(line, layout, at);
    return bytes;
  }

  skip(line: number, why: string, text: string): void {
    if (this.skippedCount++ >= SKIPPED_ROWS_KEPT) return;
    this.skipped.push({
      line,
      why,
      text: text.length > SKIPPED_TEXT_KEPT ? `${text.slice(0, SKIPPED_TEXT_KEPT)}…` : text,
    });
  }

  /** Takes a layout's names into the summary. */
  note(line: number, layout: Layout): void {
    this.last = layout;
    if (this.seen.has(layout)) return;
    this.seen.add(layout);
    const { names } = layout;
    for (const name of names) if (this.names.size < LIMITS.columns) this.names.add(name);
    if (this.fitted || !this.shape) return;
    this.fitted = fits(this.shape, names);
    const missing = this.shape.missing(names).length;
    if (!this.closest || missing < this.closest.missing) this.closest = { names, missing, line };
  }

  /** `reason` is one of `PAST_LIMIT`. */
  refusal(line: number, reason: string): CupelError {
    return new CupelError('input', `${this.label}: the record at line ${line} ${reason}. Correct or remove it.`);
  }
}
