/**
 * A short cut past `typedRows`, for records as machines write them: ISO 8601 times, bare numbers, true and false.
 * ClickHouse takes far longer to plan `typedRows` than to run it on a live batch, and most of that is for other forms.
 */
import type { Column, Source } from '../schemas/resolved.js';
import { enclosed, ident, literal } from '../warehouse/sql.js';
import { fieldSql, textSql } from './field-sql.js';
import { isPlaceholder, ruleRefusal, wordSql } from './value-sql.js';

const DATE = '^20\\d\\d-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\\d|3[01])';
const CLOCK = '[T ](?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,9})?';
const OFFSET = '(?:Z|[+-](?:0\\d|1[0-4]):[0-5]\\d)';

/** The value of plain or empty text, and the condition that text is plain. */
function read(text: string, column: Column, source: Source): { value: string; isPlain?: string } {
  const unlessPlaceholder = (number: string): string =>
    isPlaceholder(number, source) === '0' ? number : `if(${isPlaceholder(number, source)}, NULL, ${number})`;
  const isDay = `toString(toDate32OrZero(left(${text}, 10))) = left(${text}, 10)`;
  switch (column.type) {
    case 'text':
      return { value: wordSql(text, column) };
    case 'boolean':
      return { value: `toBool(nullIf(${text}, '') = 'true')`, isPlain: `${text} = 'true' OR ${text} = 'false'` };
    case 'number':
      return {
        value: unlessPlaceholder(`(toFloat64OrNull(${text}) + 0)`),
        isPlain: `ifNull(isFinite(toFloat64OrNull(${text})), 0)`,
      };
    case 'integer':
      return {
        value: unlessPlaceholder(`toInt64OrNull(${text})`),
        isPlain: `toString(toInt64OrZero(${text})) = ${text}`,
      };
    case 'date':
      return { value: `toDate32OrNull(${text})`, isPlain: `match(${text}, ${literal(`${DATE}$`)}) AND ${isDay}` };
    case 'time': {
      const pattern = `${DATE}${CLOCK}${OFFSET}${source.timeZone === 'UTC' ? '?' : ''}$`;
      return {
        value: `parseDateTime64BestEffortOrNull(${text}, 6, 'UTC')`,
        isPlain: `match(${text}, ${literal(pattern)}) AND ${isDay}`,
      };
    }
  }
}

/**
 * A source's records with their origins, the `wanted` columns, `_is_plain` and `_is_rejected`. Where `_is_plain` holds,
 * the rest is what `typedRows` gives; elsewhere it means nothing. It is not for CSV, whose points may part thousands.
 */
export function plainRows(source: Source, batches: readonly string[], wanted: readonly Column[]): string {
  const hasWords = source.noValue.some((token) => typeof token === 'string');
  const rejects = Object.values(source.reject).map(enclosed);
  const matters = (column: Column): boolean =>
    wanted.includes(column) ||
    column.required ||
    column.rules.length > 0 ||
    rejects.some((sql) => sql.includes(column.name));
  const columns = source.columns.filter((column) => column.type !== 'text' || matters(column));

  const [texts, values, plain]: [string[], string[], string[]] = [[], [], []];
  for (const [index, column] of columns.entries()) {
    const [text, name] = [`_text_${index}`, ident(column.name)];
    const field = fieldSql(source, column.name);
    const isTrimmed = column.type === 'text' || hasWords;
    texts.push(
      isTrimmed ? `${field} AS ${text}_field, ${textSql(source, `${text}_field`)} AS ${text}` : `${field} AS ${text}`,
    );
    const { value, isPlain } = read(text, column, source);
    if (isPlain) plain.push(`(empty(${text}) OR ${isPlain})`);
    if (matters(column))
      values.push(
        `${column.fallback === undefined ? value : `ifNull(${value}, ${literal(column.fallback)})`} AS ${name}`,
      );
  }
  const checks = [
    ...rejects,
    ...columns.filter(({ required }) => required).map(({ name }) => `${ident(name)} IS NULL`),
    ...columns.flatMap(({ name, rules }) => rules.map((rule) => ruleRefusal(ident(name), name, rule)[0])),
  ];
  const origins = '_origin, _line, _message, _position, _batch, _arrived_at';
  const shown = wanted.map(({ name, required }) =>
    required ? `assumeNotNull(${ident(name)}) AS ${ident(name)}` : ident(name),
  );
  return `
    SELECT ${shown.join(', ')}, ${origins}, emptyArrayString() AS _warnings, _is_plain, _is_rejected FROM (
      SELECT ${values.join(',\n')}, ${origins}, _fault != '' OR (${plain.join(' AND ')}) AS _is_plain,
        _fault != '' OR ${checks.map((check) => `ifNull(${check}, 0)`).join(' OR ')} AS _is_rejected
      FROM (
        SELECT origin AS _origin, line AS _line, message AS _message, position AS _position, batch AS _batch,
          arrived_at AS _arrived_at, toString(fault) AS _fault, ${texts.join(',\n')}
        FROM store.bronze WHERE source = ${literal(source.id)} AND batch IN ${literal(batches)}
      )
    )`;
}
