/** Each field's type, and the file's decimal mark. */
import { CupelError } from '../schemas/errors.js';
import type { ColumnType } from '../schemas/resolved.js';
import { namesATime } from './event-time.js';
import type { Field } from './fields.js';
import type { DateOrder, DecimalMark } from './inferred.js';
import { quoted, snakeCase } from './naming.js';
import { noValueWords } from './no-value.js';
import type { Sample } from './sample.js';

const NAMES_A_COUNTER =
  /^(|index|idx|record|rec|row|line|seq|sequence|n|no|nr|id|unnamed_0|column_1)(_(no|nr|num|number|id))?$/;
const NAMES_AN_ID = /(^|_)(id|uuid|serial|code|zip)$|serial_(no|number)$/;

/** Whether the field only numbers the rows. Files that were joined or filtered repeat and skip numbers. */
export function isIndex(field: Field, sample: Sample): boolean {
  const { header, filled, distinct, wholeNumbers } = field;
  const name = snakeCase(header);
  const countsUp = filled === sample.records && wholeNumbers === filled && distinct > 0.9 * filled;
  return countsUp && NAMES_A_COUNTER.test(name) && (name !== '' || !/\p{L}/u.test(header));
}

/** A few stray values do not make a column of numbers text: their records are rejected. */
export function typeOf(field: Field, dateOrder?: DateOrder): ColumnType {
  const { filled, numbers, trues, falses, example } = field;
  if (filled === 0 || NAMES_AN_ID.test(snakeCase(field.header))) return 'text';
  if (field.times[dateOrder ?? 'unstated'] === filled && (numbers === 0 || namesATime(field))) return 'time';
  const placeholders = noValueWords(field).reduce((sum, [, count]) => sum + count, 0);
  if (numbers > 0 && numbers >= 0.8 * (filled - placeholders)) return 'number';
  // A column of nothing but F or N is more likely a unit or a direction.
  const isClear = (trues > 0 && falses > 0) || /^(true|false)$/i.test(example);
  return trues + falses === filled && isClear ? 'boolean' : 'text';
}

/** Undefined where the file shows neither mark, or both, and no number depends on it. */
export function decimalOf(numeric: Field[], { label, summary }: Sample): DecimalMark | undefined {
  const hasPoints = numeric.some(({ points }) => points > 0);
  const hasCommas = numeric.some(({ commas }) => commas > 0);
  if (hasPoints !== hasCommas) return hasPoints ? '.' : ',';
  // Semicolons are the delimiter of those who write a thousand as 1.000.
  const pointIsOpen = hasCommas || summary.delimiter === ';';
  const open = numeric.find(({ twoWays }) => twoWays.includes(',') || (twoWays && pointIsOpen));
  if (!open) return undefined;
  throw new CupelError(
    'input',
    `${label}: ${quoted(open.header)} has numbers such as ${open.twoWays}, and the file does not show whether that ` +
      'mark parts thousands or decimals. Name the decimal mark: --decimal . or --decimal ,',
  );
}
