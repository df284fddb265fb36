import { BACKSLASH, CLOSE_ARRAY, CLOSE_OBJECT, COLON, COMMA, OPEN_ARRAY, OPEN_OBJECT } from './json-values.js';
import { CR, LF, QUOTE, SPACE, TAB, type TextWindow } from './text-window.js';

function skipBlanks(bytes: Buffer, at: number): number {
  while (bytes[at] === SPACE || bytes[at] === TAB) at++;
  return at;
}

/**
 * Where the broken record at the window's start ends: where its brackets close, or sooner if the next record plainly
 * begins. It returns the window's end if it sees neither. `indent` is that of the line on which the record begins.
 */
export function brokenRecordEnd(window: TextWindow, indent: number, inArray: boolean): number {
  const { bytes, start, end } = window;
  if (!inArray && bytes[start] !== OPEN_OBJECT) return window.lineEnd(start);
  const afterBracket = bytes[skipBlanks(bytes, start + 1)];
  const isPretty = bytes[start] === OPEN_OBJECT && (afterBracket === LF || afterBracket === CR);
  let [depth, previous, inString] = [0, 0, false];

  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    if (byte === LF || byte === CR) {
      inString = false;
      const first = skipBlanks(bytes, at + 1);
      if (first >= end) return end;
      if (bytes[first] === LF || bytes[first] === CR) continue;
      const opens = bytes[first] === OPEN_OBJECT || bytes[first] === OPEN_ARRAY;
      if (depth === 0 || (first - at - 1 <= indent && (opens || !isPretty))) return at;
    } else if (inString) {
      // After a lost quote, what is inside strings and what is outside have changed places.
      if (inArray && depth === 1 && byte === CLOSE_OBJECT && /^\}, ?\{"/.test(bytes.toString('latin1', at, at + 5))) {
        return at + 1;
      }
      if (byte === BACKSLASH && (bytes[at + 1] as number) >= SPACE) at++;
      else if (byte === QUOTE) inString = false;
    } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
      if (at > start && byte === OPEN_OBJECT && depth === 1 && bytes[start] === OPEN_OBJECT && previous !== COLON) {
        if (inArray) return at;
      }
      depth++;
    } else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) {
      if (depth === 0) return Math.max(at, start + 1);
      if (--depth > 0) continue;
      const next = skipBlanks(bytes, at + 1);
      return inArray || bytes[next] === OPEN_OBJECT ? at + 1 : window.lineEnd(at);
    } else if (byte === COMMA && depth === 0) return at;
    else if (byte === QUOTE) inString = true;
    if (byte > SPACE) previous = byte;
  }
  return end;
}
