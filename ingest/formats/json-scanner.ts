import { CHUNK_BYTES } from './chunks.js';
import { looksBinary } from './encodings.js';
import { FAULTS } from './faults.js';
import type { ObjectCopier } from './json-object.js';
import { brokenRecordEnd } from './json-recovery.js';
import * as json from './json-values.js';
import { Wrapper } from './json-wrapper.js';
import { LIMITS, PAST_LIMIT } from './limits.js';
import { FileWriter, type RecordWriter } from './record-writer.js';
import { CR, LF, SPACE, TAB, isComment, type TextWindow } from './text-window.js';

const { CLOSE_ARRAY, CLOSE_OBJECT, COMMA, OPEN_ARRAY, OPEN_OBJECT } = json;
const { failedNear, skipKey, skipSpace, skipValue, stringAt } = json;

/** Bytes to see beyond a decision, so that it is the same wherever a chunk ends. */
const LOOKAHEAD = 16;

/** Finds the records in JSON: objects one after another, arrays of them, and in a file, arrays inside a wrapper. */
export class JsonScanner {
  /** The brackets that will close the arrays and wrappers around the next record, outermost first. */
  private readonly closers: number[] = [];
  private readonly file: FileWriter | undefined;
  /** Dropped once a record is found outside any wrapper, as looking for one is slow. */
  private wrapper: Wrapper | undefined;
  private indent = 0;
  private atLineStart = true;
  private lastWasBroken = false;

  constructor(
    private readonly window: TextWindow,
    private readonly writer: RecordWriter,
    private readonly copier: ObjectCopier,
  ) {
    this.file = writer instanceof FileWriter ? writer : undefined;
    this.wrapper = this.file && new Wrapper(this.file.shape);
  }

  /** Reads all records that are whole in the window. */
  scan(): void {
    const { window, closers } = this;
    while (this.skipSeparators() && this.next()) this.atLineStart = false;
    if (window.final && closers.length > 0 && !this.lastWasBroken) {
      this.writer.fault(window.line, FAULTS.unclosedJson, new Uint8Array());
    }
  }

  /** Returns whether there is more to read now. */
  private skipSeparators(): boolean {
    const { window } = this;
    const { bytes } = window;
    const end = window.final ? window.end : window.end - LOOKAHEAD;
    while (window.start < end) {
      const byte = bytes[window.start];
      if (byte === LF || byte === CR) {
        if (byte === LF || bytes[window.start + 1] !== LF) window.line++;
        this.indent = 0;
        this.atLineStart = true;
      } else if (byte === SPACE || byte === TAB) {
        if (this.atLineStart) this.indent++;
      } else if (byte !== COMMA) {
        if (window.skipMark()) continue;
        return true;
      }
      window.start++;
    }
    return false;
  }

  /** Reads one record or bracket. This and the methods it calls return false to wait for more text. */
  private next(): boolean {
    const { window, closers } = this;
    const byte = window.bytes[window.start];
    // A line that was cut short leaves its brackets open.
    const startsAfresh = this.atLineStart && this.indent === 0 && this.lastWasBroken;
    if (startsAfresh && (byte === OPEN_ARRAY || (byte === OPEN_OBJECT && closers.length > 1))) closers.length = 0;
    const closer = closers.length > 0 ? closers[closers.length - 1] : undefined;
    if (byte === closer) {
      closers.pop();
      window.start++;
      this.lastWasBroken = false;
      return true;
    }
    if (closer === CLOSE_OBJECT) return this.wrapperMember();
    if (byte === OPEN_OBJECT) return closer === undefined && this.wrapper ? this.wrapperOrRecord() : this.record();
    return byte === OPEN_ARRAY && closer === undefined ? this.array() : this.notAnObject();
  }

  private record(): boolean {
    const { window, copier, writer } = this;
    const { bytes, start } = window;
    const after = copier.copy(window, writer.block);
    if (after < 0) {
      if (copier.pastLimit) return this.pastLimit(copier.pastLimit);
      return !this.mayGoOn(after) && this.broken(FAULTS.invalidJson);
    }
    if (after - start > LIMITS.record) return this.pastLimit(PAST_LIMIT.record);
    if (bytes[after] !== LF && this.closers.length === 0) {
      // What looks like a record may be the inner part of a line that has lost its beginning.
      let at = after;
      while (bytes[at] === SPACE || bytes[at] === TAB || bytes[at] === COMMA) at++;
      if (at >= window.end && !window.final) return false;
      const next = bytes[at];
      const isClear = at >= window.end || next === CR || next === LF || next === OPEN_OBJECT || next === OPEN_ARRAY;
      if (!isClear && next !== 0xef) return this.broken(FAULTS.invalidJson);
    }
    const fault = !window.isText(after) ? FAULTS.encoding : copier.layout.hasRepeats ? FAULTS.repeatedName : '';
    if (fault) writer.fault(window.line, fault, bytes.subarray(start, after));
    else writer.record(window.line, copier.layout, copier.textEnd);
    if (copier.mayBreakLine) window.advance(after);
    else window.start = after;
    this.lastWasBroken = false;
    return true;
  }

  /** A line such as `[INFO] started` opens no array. */
  private array(): boolean {
    const { bytes, start } = this.window;
    const first = skipSpace(bytes, start + 1);
    if (bytes[first] === OPEN_OBJECT || bytes[first] === CLOSE_ARRAY) return this.enter(start);
    let after = skipValue(bytes, first, 0);
    if (after >= 0 && bytes[(after = skipSpace(bytes, after))] === COMMA) return this.enter(start);
    return !this.mayGoOn(after < 0 ? after : ~after) && this.notAnObject();
  }

  private notAnObject(): boolean {
    const { window, file } = this;
    const { bytes, start } = window;
    const after = skipValue(bytes, start, 0);
    if (after === json.TOO_DEEP) return this.pastLimit(PAST_LIMIT.depth);
    if (this.mayGoOn(after < 0 ? after : ~after)) return false;
    if (file && after < 0 && isComment(bytes.toString('latin1', start, start + 3))) {
      const lineEnd = window.lineEnd(start);
      if (lineEnd === window.end && !window.final) return false;
      file.skip(window.line, 'comment', bytes.toString('utf8', start, lineEnd));
      window.start = lineEnd;
      return true;
    }
    const end = brokenRecordEnd(window, this.indent, this.closers.length > 0);
    const isValue = after >= 0 && skipSpace(bytes, after) >= end;
    return this.fault(isValue ? FAULTS.notAnObject : FAULTS.invalidJson, end);
  }

  private wrapperOrRecord(): boolean {
    const { window } = this;
    const after = skipValue(window.bytes, window.start, 0);
    const isCut = this.mayGoOn(after < 0 ? after : ~skipSpace(window.bytes, after));
    if (isCut && window.end - window.start < CHUNK_BYTES) return false;
    if (this.wrapper?.wraps(window)) return this.enter(window.start);
    if (!this.record()) return false;
    if (after >= 0 && (!this.file?.shape || this.file.fitted)) this.wrapper = undefined;
    return true;
  }

  private wrapperMember(): boolean {
    const { window } = this;
    const { bytes, start } = window;
    const value = skipKey(bytes, start);
    const after = value < 0 ? value : skipValue(bytes, value, 1);
    const isCut = this.mayGoOn(after < 0 ? after : ~after);
    if (isCut && window.end - start < CHUNK_BYTES) return false;
    if (value >= 0 && this.wrapper?.holdsRecords(bytes, { key: stringAt(bytes, start), at: value })) {
      return this.enter(value);
    }
    if (isCut) return false;
    if (after < 0) return this.broken(FAULTS.invalidJson);
    this.file?.skip(window.line, 'outside the array of records', bytes.toString('utf8', start, after));
    window.advance(after);
    return true;
  }

  private enter(bracket: number): boolean {
    this.closers.push(this.window.bytes[bracket] === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT);
    this.window.advance(bracket + 1);
    this.lastWasBroken = false;
    return true;
  }

  private mayGoOn(failure: number): boolean {
    return !this.window.final && failedNear(failure, this.window.end);
  }

  private pastLimit(reason: string): boolean {
    if (this.file) throw this.file.refusal(this.window.line, reason);
    return this.broken(reason);
  }

  private broken(reason: string): boolean {
    return this.fault(reason, brokenRecordEnd(this.window, this.indent, this.closers.length > 0));
  }

  private fault(reason: string, end: number): boolean {
    const { window } = this;
    const { bytes, start } = window;
    if (!window.final && end + LOOKAHEAD > window.end) return false;
    if (this.file && end - start > LIMITS.record) throw this.file.refusal(window.line, PAST_LIMIT.record);
    while (end > start + 1 && (bytes[end - 1] === LF || bytes[end - 1] === CR)) end--;
    const raw = bytes.subarray(start, end);
    this.writer.fault(window.line, looksBinary(raw) ? FAULTS.binary : reason, raw);
    window.advance(end);
    this.lastWasBroken = reason !== FAULTS.notAnObject;
    return true;
  }
}
