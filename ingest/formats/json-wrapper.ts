import { fits, type FileShape } from './file-shape.js';
import * as json from './json-values.js';
import { cleanName } from './layout.js';
import { LIMITS } from './limits.js';
import type { TextWindow } from './text-window.js';

const { CLOSE_ARRAY, COMMA, OPEN_ARRAY, OPEN_OBJECT, skipKey, skipSpace, skipValue, stringAt } = json;

const USUAL_KEY = /^(data|records|rows|items|results?|readings|measurements|observations|entries|events|values?)$/i;
const WRAPPER_DEPTH = 4;
const ELEMENTS_TRIED = 20;

interface Member {
  key: string;
  /** The offset of its value. */
  at: number;
}

/** The members of the object at `at`, as far as it is valid and has arrived. */
function membersOf(bytes: Buffer, at: number): Member[] {
  const members: Member[] = [];
  do {
    const key = skipSpace(bytes, at + 1);
    at = skipKey(bytes, key);
    if (at < 0) break;
    members.push({ key: cleanName(stringAt(bytes, key)), at });
    at = skipValue(bytes, at, 1);
  } while (at >= 0 && bytes[(at = skipSpace(bytes, at))] === COMMA && members.length <= LIMITS.columns);
  return members;
}

function keysOf(bytes: Buffer, at: number): string[] {
  return membersOf(bytes, at).map(({ key }) => key);
}

/** The keys of the first objects in the array at `at`. */
function elementKeys(bytes: Buffer, at: number): string[][] {
  const elements: string[][] = [];
  do {
    at = skipSpace(bytes, at + 1);
    if (bytes[at] !== OPEN_OBJECT) break;
    elements.push(keysOf(bytes, at));
    at = skipValue(bytes, at, 0);
  } while (at >= 0 && bytes[(at = skipSpace(bytes, at))] === COMMA && elements.length < ELEMENTS_TRIED);
  return elements;
}

/** Tells the arrays of records in an object such as `{"count": 2, "data": [...]}` from the rest of it. */
export class Wrapper {
  /** With no source to go by, the records are under this key. */
  private onlyKey: string | undefined;

  constructor(private readonly shape: FileShape | undefined) {}

  /** Whether the object at the window's start wraps records, rather than being one. */
  wraps({ bytes, start, end }: TextWindow): boolean {
    const { shape } = this;
    const keys = keysOf(bytes, start);
    const after = skipValue(bytes, start, 0);
    const isAlone = after < 0 || skipSpace(bytes, after) === end;
    if (shape) {
      if (fits(shape, keys) || (!isAlone && keys.some((key) => shape.knows(key)))) return false;
    } else {
      const arrays = this.arraysIn(bytes, start, 1).filter(({ at }) => elementKeys(bytes, at).length > 0);
      this.onlyKey ??= arrays.find(({ key }) => USUAL_KEY.test(key) && (isAlone || keys.length === 1))?.key;
      if (isAlone) this.onlyKey ??= arrays[0]?.key;
    }
    return this.holdsRecords(bytes, { key: '', at: start });
  }

  /** Whether a member is an array of records, or an object with one inside. */
  holdsRecords(bytes: Buffer, member: Member): boolean {
    const { shape } = this;
    const { key, at } = member;
    if (bytes[at] === OPEN_OBJECT) return this.arraysIn(bytes, at, 1).some((array) => this.holdsRecords(bytes, array));
    if (bytes[at] !== OPEN_ARRAY) return false;
    if (!shape) return key === this.onlyKey;
    const first = bytes[skipSpace(bytes, at + 1)];
    if (USUAL_KEY.test(key) && !shape.knows(key) && (first === OPEN_OBJECT || first === CLOSE_ARRAY)) return true;
    return elementKeys(bytes, at).some((keys) => fits(shape, keys));
  }

  private arraysIn(bytes: Buffer, at: number, depth: number): Member[] {
    return membersOf(bytes, at).flatMap((member) => {
      if (bytes[member.at] === OPEN_ARRAY) return [member];
      return bytes[member.at] === OPEN_OBJECT && depth < WRAPPER_DEPTH
        ? this.arraysIn(bytes, member.at, depth + 1)
        : [];
    });
  }
}
