/** Names rows by their values. No SQL comes from whoever asks. */
import { CupelError } from '../schemas/errors.js';
import { type TypedColumn, ident, literal, plainType } from '../warehouse/sql.js';

/** Column → value, as ClickHouse writes it in JSON. An integer that is too long for a number is a text. */
export type RowKey = Record<string, string | number | boolean | null>;

const TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,9})?Z$/;

function equality({ name, type }: TypedColumn, value: string | number | boolean): string {
  const [plain, text] = [plainType(type), String(value)];
  const expect = (holds: boolean, what: string): void => {
    if (!holds) throw new CupelError('usage', `${name} cannot be ${JSON.stringify(value)}: expected ${what}.`);
  };
  if (plain.startsWith('DateTime')) {
    // ClickHouse would take 30 February for a day in March.
    const isReal = TIME.test(text) && new Date(text).toJSON()?.startsWith(text.slice(0, 19));
    expect(isReal, 'a time such as 2024-01-31T12:00:00Z');
    return `${ident(name)} = toDateTime64(${literal(text.slice(0, -1))}, 6, 'UTC')`;
  }
  if (/^U?Int/.test(plain)) {
    const isExact = typeof value !== 'number' || Number.isSafeInteger(value);
    expect(isExact && /^-?\d+$/.test(text), 'a whole number, as a text if it has more than 15 digits');
    return `${ident(name)} = accurateCastOrNull(${literal(text)}, ${literal(plain)})`;
  }
  if (/^(Float|Decimal)/.test(plain)) {
    expect(/^-?\d+(\.\d+)?(e[+-]?\d+)?$/.test(text), 'a number');
    return `${ident(name)} = accurateCastOrNull(${literal(text)}, ${literal(plain)})`;
  }
  return `${plain === 'String' ? ident(name) : `toString(${ident(name)})`} = ${literal(text)}`;
}

/** A condition for each entry of the key. */
export function keyConditions(table: string, columns: TypedColumn[], key: RowKey): string[] {
  return Object.entries(key).map(([name, value]) => {
    const column = columns.find((candidate) => candidate.name === name);
    if (!column) throw new CupelError('usage', `${table} has no column ${name}.`);
    return value === null ? `${ident(name)} IS NULL` : equality(column, value);
  });
}

/** A condition for each word: that one of the text columns holds it, in any letter case. */
export function wordConditions(columns: TypedColumn[], words: string[]): string[] {
  const texts = columns.filter(({ type }) => /^(String|Date|Date32)$/.test(plainType(type)));
  const all = `concatWithSeparator(' ', ${texts.map(({ name }) => `ifNull(toString(${ident(name)}), '')`).join(', ') || "''"})`;
  return words.map((word) => `positionCaseInsensitiveUTF8(${all}, ${literal(word)}) > 0`);
}
