/** The words and numbers that a file writes where it has no value. */
import type { Field } from './fields.js';
import type { DecimalMark } from './inferred.js';

const USUAL_WORD =
  /^([-–—?*.#_/]+|#.*[!?]|[+-]?inf(inity)?|n\.?[ad]\.?|nil|missing|no ?(data|value)|err(or)?|invalid)$/i;
const LOW = /^-(9{2,}(\.\d+)?|[1-9]0{2,}|[5-8]9{3,}|8{3,}(\.8+)?|127|3276[78]|3276\.[78]|214748364[78])$/;
const HIGH = /^(9{3,}(\.9+)?|[67]999|32767|3276\.7|65535|6553\.5|2147483647|4294967295)$/;

/** The words in a field that would mean "no value" if it held numbers: the usual ones, and any few that recur. */
export function noValueWords({ words, numbers, filled }: Field): Field['words'] {
  const recurs = (count: number): boolean => count >= 3 && words.length <= 3 && numbers >= 0.8 * filled;
  return words.filter(([word, count]) => USUAL_WORD.test(word) || recurs(count));
}

interface Spread {
  field: Field;
  /** The values at either end that look like codes. */
  codes: number[];
  /** The range of the others. */
  least: number;
  greatest: number;
}

function spreadOf(field: Field, decimal: DecimalMark): Spread {
  const [low, high] = field.ends[decimal];
  const isCode = (value: number): boolean => LOW.test(String(value)) || HIGH.test(String(value));
  const plain = [...low, ...high].filter((value) => !isCode(value));
  return { field, codes: [...low, ...high].filter(isCode), least: Math.min(...plain), greatest: Math.max(...plain) };
}

/** How far a value lies outside the range. */
function gap(value: number, { least, greatest }: Spread): number {
  return Math.max(least - value, value - greatest);
}

function standsApart(code: number, spread: Spread): boolean {
  if (spread.least > spread.greatest) return /^-9{3}/.test(String(code));
  // A round number is more likely to be real than a row of nines.
  const ranges = code % 100 === 0 ? 3 : 1;
  return gap(code, spread) > Math.max(ranges * (spread.greatest - spread.least), Math.abs(code) / 2);
}

/**
 * A number means "no value" if it looks like a code and lies far from a field's other values. A source's `noValue`
 * holds for all its columns, so a code that could be real in one of them is listed for the others alone.
 */
export function noValueNumbers(
  fields: Field[],
  decimal: DecimalMark,
): { everywhere: number[]; byField: Map<Field, number[]> } {
  const spreads = fields.map((field) => spreadOf(field, decimal));
  const codes = new Set(spreads.flatMap((spread) => spread.codes.filter((code) => standsApart(code, spread))));
  const everywhere: number[] = [];
  const byField = new Map<Field, number[]>();
  for (const code of [...codes].sort((a, b) => a - b)) {
    const couldBeReal = (spread: Spread): boolean =>
      gap(code, spread) <= 0.05 * Math.max(spread.greatest - spread.least, Math.abs(code));
    if (!spreads.some(couldBeReal)) everywhere.push(code);
    else {
      const apart = spreads.filter((spread) => spread.codes.includes(code) && !couldBeReal(spread));
      for (const { field } of apart) byField.set(field, [...(byField.get(field) ?? []), code]);
    }
  }
  return { everywhere, byField };
}
