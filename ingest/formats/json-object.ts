import type { BronzeBlock } from '../bronze-block.js';
import * as json from './json-values.js';
import { layoutOf, type Layout } from './layout.js';
import { LIMITS, PAST_LIMIT } from './limits.js';
import { closeString } from './native-columns.js';
import { QUOTE, SPACE, type TextWindow } from './text-window.js';

const { BACKSLASH, CLOSE_OBJECT, COMMA, OPEN_ARRAY, OPEN_OBJECT, TOO_DEEP } = json;
const { copyUnescaped, skipKey, skipScalar, skipSpace, skipString, skipValue, stringAt } = json;

const LETTER_N = 0x6e;
/** Keys that are data, such as ids, never repeat; the tree starts afresh before they fill the memory. */
const TREE_BYTES = 16 << 20;
const STEP_BYTES = 400;
const STEPS_TRIED = 8;

/**
 * The bytes that lead from one value to the next, such as `, "unit": `. Steps form a tree, and each path from its
 * root is a layout, so a record like an earlier one is read by comparing words, without parsing its keys.
 */
class Step {
  readonly length: number;
  /** The bytes, four at a time. The last word overlaps the one before it. */
  readonly words: Int32Array;
  readonly breaksLine: boolean;
  readonly likely: Step[] = [];
  all: Map<string, Step> | undefined;
  layout: Layout | undefined;

  constructor(
    readonly parent: Step | undefined,
    readonly name: string,
    text: Buffer,
  ) {
    this.length = text.length;
    const word = (_: unknown, index: number): number => text.readInt32LE(Math.min(4 * index, text.length - 4));
    this.words = Int32Array.from({ length: Math.ceil(text.length / 4) }, word);
    this.breaksLine = text.includes('\n') || text.includes('\r');
  }

  follow(view: DataView, at: number, end: number): Step | undefined {
    const { likely } = this;
    for (let index = 0; index < likely.length; index++) {
      const step = likely[index] as Step;
      const { words, length } = step;
      if (at + length > end) continue;
      const last = words.length - 1;
      let same = 0;
      while (same < last && view.getInt32(at + 4 * same, true) === words[same]) same++;
      if (same === last && view.getInt32(at + length - 4, true) === words[last]) return step;
    }
    return undefined;
  }
}

/** Whether any of four bytes is a quote, a backslash or a control character. */
function endsPlainText(word: number): boolean {
  const quotes = word ^ 0x22222222;
  const backslashes = word ^ 0x5c5c5c5c;
  const below = (quotes - 0x01010101) | 0 | ((backslashes - 0x01010101) | 0) | ((word - 0x20202020) | 0);
  return (below & ~word & 0x80808080) !== 0;
}

/** Copies the values of one JSON object into a block's texts. */
export class ObjectCopier {
  // What the last `copy` found.
  layout: Layout = layoutOf([]);
  textEnd = 0;
  mayBreakLine = false;
  /** One of `PAST_LIMIT`, or empty. */
  pastLimit = '';

  private root = new Step(undefined, '', Buffer.alloc(0));
  private treeBytes = 0;

  /** Copies the object at the window's start. Returns as the `skip` functions do. */
  copy(window: TextWindow, block: BronzeBlock): number {
    const { bytes, view, start, end } = window;
    block.reserve(2 * (end - start) + 16);
    const { texts: out, textView: outView } = block;
    if (this.treeBytes > TREE_BYTES) [this.root, this.treeBytes] = [new Step(undefined, '', Buffer.alloc(0)), 0];
    let step = this.root;
    let at = start;
    let to = block.textEnd;
    let mayBreakLine = false;
    this.pastLimit = '';

    for (let count = 1; ; count++) {
      let next = step.follow(view, at, end);
      if (next === undefined) {
        const mark = count === 1 ? skipSpace(bytes, at + 1) : skipSpace(bytes, at);
        if (bytes[mark] === CLOSE_OBJECT) {
          this.layout = step.layout ?? this.layoutAt(step);
          this.textEnd = to;
          this.mayBreakLine = mayBreakLine || mark > at;
          return mark + 1;
        }
        if (count > 1 && bytes[mark] !== COMMA) return ~mark;
        if (count > LIMITS.columns) return this.exceed(PAST_LIMIT.columns, at);
        const key = count === 1 ? mark : skipSpace(bytes, mark + 1);
        const value = skipKey(bytes, key);
        if (value < 0) return value;
        if (value >= end) return ~value;
        next = this.learn(step, bytes, at, key, value);
      }
      step = next;
      at += step.length;
      if (step.breaksLine) mayBreakLine = true;
      let byte = bytes[at] as number;
      if (byte <= SPACE) {
        at = skipSpace(bytes, at);
        byte = bytes[at] as number;
        mayBreakLine = true;
      }

      const lengthAt = to++;
      if (byte === QUOTE) {
        at++;
        for (let word = view.getInt32(at, true); !endsPlainText(word); word = view.getInt32(at, true)) {
          outView.setInt32(to, word, true);
          at += 4;
          to += 4;
        }
        while ((byte = bytes[at] as number) !== QUOTE && byte !== BACKSLASH && byte >= SPACE) {
          out[to++] = byte;
          at++;
        }
        if (byte === QUOTE) at++;
        else {
          const after = skipString(bytes, at - 1);
          if (after < 0) return after;
          to = copyUnescaped(bytes, at, after - 1, out, to);
          at = after;
        }
      } else {
        const isNested = byte === OPEN_OBJECT || byte === OPEN_ARRAY;
        const after = isNested ? skipValue(bytes, at, 1) : skipScalar(bytes, at);
        if (after < 0) return after === TOO_DEEP ? this.exceed(PAST_LIMIT.depth, at) : after;
        if (isNested) mayBreakLine = true;
        if (byte === LETTER_N) at = after;
        while (at < after) out[to++] = bytes[at++] as number;
      }
      if (to - lengthAt - 1 > LIMITS.field) return this.exceed(PAST_LIMIT.field, at);
      to = closeString(out, lengthAt, to);
    }
  }

  private exceed(reason: string, at: number): number {
    this.pastLimit = reason;
    return ~at;
  }

  private learn(parent: Step, bytes: Buffer, start: number, key: number, end: number): Step {
    const text = bytes.toString('latin1', start, end);
    let step = (parent.all ??= new Map<string, Step>()).get(text);
    if (!step) {
      step = new Step(parent, stringAt(bytes, key), bytes.subarray(start, end));
      parent.all.set(text, step);
      this.treeBytes += STEP_BYTES + 3 * text.length;
    }
    if (parent.likely.unshift(step) > STEPS_TRIED) parent.likely.pop();
    return step;
  }

  private layoutAt(last: Step): Layout {
    const names: string[] = [];
    for (let step = last; step.parent; step = step.parent) names.push(step.name);
    last.layout = layoutOf(names.reverse());
    this.treeBytes += last.layout.joined.length + 8 * names.length;
    return last.layout;
  }
}
