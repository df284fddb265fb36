// Each `skip` function returns the offset after what it skips, or else the complement (~) of the offset where the
// text stops being JSON. The text must be followed by a zero byte.
import { LIMITS } from './limits.js';
import { CR, LF, QUOTE, SPACE, TAB } from './text-window.js';

export const [COMMA, COLON, BACKSLASH] = [0x2c, 0x3a, 0x5c];
export const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
const [PLUS, MINUS, POINT, ZERO, NINE, LETTER_E, LETTER_U] = [0x2b, 0x2d, 0x2e, 0x30, 0x39, 0x65, 0x75];

/** Returned in place of an offset. */
export const TOO_DEEP = -(2 ** 30);

/** Python and JavaScript programs write the last three, although JSON lacks them. */
const WORDS = ['false', 'true', 'null', 'NaN', 'Infinity', '-Infinity'].map((word) => Buffer.from(word));

/** What each letter after a backslash stands for; zero if it may not be there. */
const ESCAPED = new Uint8Array(256);
for (const letter of '"\\/bfnrt') ESCAPED[letter.charCodeAt(0)] = (JSON.parse(`"\\${letter}"`) as string).charCodeAt(0);

const HEX = new Int8Array(256).fill(-1);
for (const digit of '0123456789abcdefABCDEF') HEX[digit.charCodeAt(0)] = parseInt(digit, 16);

export function skipSpace(bytes: Uint8Array, at: number): number {
  for (;;) {
    const byte = bytes[at];
    if (byte !== SPACE && byte !== LF && byte !== CR && byte !== TAB) return at;
    at++;
  }
}

/** The code of the `\uXXXX` at `at`; negative if there is none. */
function codeUnit(bytes: Uint8Array, at: number): number {
  if (bytes[at] !== BACKSLASH || bytes[at + 1] !== LETTER_U) return -1;
  let code = 0;
  for (let digit = at + 2; digit < at + 6; digit++) code = (code << 4) | (HEX[bytes[digit] as number] as number);
  return code;
}

export function skipString(bytes: Uint8Array, at: number): number {
  for (at++; ; at++) {
    const byte = bytes[at] as number;
    if (byte === QUOTE) return at + 1;
    if (byte < SPACE) return ~at;
    if (byte !== BACKSLASH) continue;
    if (ESCAPED[bytes[at + 1] as number]) at++;
    else if (codeUnit(bytes, at) < 0) return ~at;
  }
}

/** Copies part of a valid string as UTF-8, and returns the offset after the copy. Half a surrogate pair is U+FFFD. */
export function copyUnescaped(bytes: Uint8Array, at: number, end: number, out: Uint8Array, to: number): number {
  while (at < end) {
    const byte = bytes[at] as number;
    if (byte !== BACKSLASH) {
      out[to++] = byte;
      at++;
    } else if (bytes[at + 1] !== LETTER_U) {
      out[to++] = ESCAPED[bytes[at + 1] as number] as number;
      at += 2;
    } else {
      let code = codeUnit(bytes, at);
      at += 6;
      if (code >> 10 === 0x36 && codeUnit(bytes, at) >> 10 === 0x37) {
        code = 0x10000 + ((code & 0x3ff) << 10) + (codeUnit(bytes, at) & 0x3ff);
        at += 6;
      } else if (code >> 11 === 0x1b) code = 0xfffd;
      to = writeUtf8(code, out, to);
    }
  }
  return to;
}

function writeUtf8(code: number, out: Uint8Array, to: number): number {
  const following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out[to++] = following === 0 ? code : (0xff80 >> following) | (code >> (6 * following));
  for (let left = following - 1; left >= 0; left--) out[to++] = 0x80 | ((code >> (6 * left)) & 0x3f);
  return to;
}

function skipDigits(bytes: Uint8Array, from: number): number {
  let at = from;
  for (let byte = bytes[at] as number; byte >= ZERO && byte <= NINE;) byte = bytes[++at] as number;
  return at > from ? at : ~at;
}

/** Skips a number or a bare word. */
export function skipScalar(bytes: Uint8Array, from: number): number {
  let at = bytes[from] === MINUS ? from + 1 : from;
  if ((bytes[at] as number) > NINE) return skipWord(bytes, from);
  at = bytes[at] === ZERO ? at + 1 : skipDigits(bytes, at);
  if (at >= 0 && bytes[at] === POINT) at = skipDigits(bytes, at + 1);
  if (at < 0 || ((bytes[at] as number) | 0x20) !== LETTER_E) return at;
  return skipDigits(bytes, bytes[at + 1] === PLUS || bytes[at + 1] === MINUS ? at + 2 : at + 1);
}

function skipWord(bytes: Uint8Array, at: number): number {
  for (let index = 0; index < WORDS.length; index++) {
    const word = WORDS[index] as Buffer;
    let same = 0;
    while (same < word.length && bytes[at + same] === word[same]) same++;
    if (same === word.length) return at + same;
  }
  return ~at;
}

/** Skips a key, its colon, and the spaces up to its value. */
export function skipKey(bytes: Uint8Array, at: number): number {
  at = bytes[at] === QUOTE ? skipString(bytes, at) : ~at;
  if (at < 0) return at;
  at = skipSpace(bytes, at);
  return bytes[at] === COLON ? skipSpace(bytes, at + 1) : ~at;
}

/** The text of the valid string at `at`. */
export function stringAt(bytes: Buffer, at: number): string {
  return JSON.parse(bytes.toString('utf8', at, skipString(bytes, at))) as string;
}

/** `depth` is the number of objects and arrays around the value. */
export function skipValue(bytes: Uint8Array, at: number, depth: number): number {
  const first = bytes[at];
  if (first === QUOTE) return skipString(bytes, at);
  if (first !== OPEN_OBJECT && first !== OPEN_ARRAY) return skipScalar(bytes, at);
  if (depth >= LIMITS.depth) return TOO_DEEP;
  const close = first === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY;
  at = skipSpace(bytes, at + 1);
  if (bytes[at] === close) return at + 1;
  for (;;) {
    if (first === OPEN_OBJECT) at = skipKey(bytes, at);
    if (at >= 0) at = skipValue(bytes, at, depth + 1);
    if (at < 0) return at;
    at = skipSpace(bytes, at);
    if (bytes[at] === close) return at + 1;
    if (bytes[at] !== COMMA) return ~at;
    at = skipSpace(bytes, at + 1);
  }
}

/** Whether a failure may be only that the rest has not arrived. No word or escape is longer than this margin. */
export function failedNear(failure: number, end: number): boolean {
  return failure !== TOO_DEEP && ~failure + 10 > end;
}
