/** SQL that reads numbers, booleans and text. Each expression is NULL for text that it cannot read. */
import type { Bound, Column, ColumnRule, Source } from '../schemas/resolved.js';
import { literal } from '../warehouse/sql.js';

/** A condition under which a row is rejected, and the reason. */
export type Refusal = [condition: string, reason: string];

/** In a column that is not text, these cannot mean anything but "no value". */
const BLANKS = ['', 'nan', '-nan', 'null', 'none', 'na', 'n/a', '#n/a', '\\n'];

export function isBlank(text: string): string {
  return `(empty(${text}) OR has(${literal(BLANKS)}, lower(${text})))`;
}

const SPACES = " '\u2019\u00a0\u202f";
const grouped = (separators: string): string => `[1-9]\\d{0,2}(?:[${separators}]\\d{3})+`;
const WITH_POINT = `^[+-]?(?:\\d*|${grouped(`,${SPACES}`)})(?:\\.\\d*)?(?:[eE][+-]?\\d+)?$`;
const WITH_COMMA = `^[+-]?(?:\\d*|${grouped(`.${SPACES}`)})(?:,\\d*)?(?:[eE][+-]?\\d+)?$`;
/** 1,234 and 1.234: a thousand and more to some writers, one and a bit to others. */
const twoReadings = (mark: string): string => `^[+\u2212-]?[1-9]\\d{0,2}[${mark}]\\d{3}$`;

/**
 * `commaFile` is a condition that holds for the rows of a text file that is known to use decimal commas.
 * Typed formats write a point whatever the source says.
 */
function anyNumber(text: string, { decimal }: Source, commaFile: string): string {
  const signed = `replaceOne(${text}, '\u2212', '-')`;
  const byPoint = `replaceRegexpAll(${signed}, ${literal(`[,${SPACES}]`)}, '')`;
  const byComma = `replaceOne(replaceRegexpAll(${signed}, ${literal(`[.${SPACES}]`)}, ''), ',', '.')`;
  const readings = [
    [`match(${signed}, ${literal(WITH_POINT)})`, byPoint],
    [`match(${signed}, ${literal(WITH_COMMA)})`, byComma],
  ];
  if (decimal === ',') readings.reverse();
  if (!decimal) readings.unshift([`match(${text}, ${literal(twoReadings(','))})`, "''"]);
  const plain = `toFloat64OrNull(${text})`;
  const written = `toFloat64OrNull(multiIf(${readings.flat().join(', ')}, ''))`;
  const usual = `if(${plain} IS NULL AND notEmpty(${text}), ${written}, ${plain})`;
  if (decimal === '.') return usual;
  const thousands = decimal ? `toFloat64OrNull(${byComma})` : 'NULL';
  return `if(${commaFile} AND match(${text}, ${literal(twoReadings('.'))}), ${thousands}, ${usual})`;
}

/** Adding 0 makes -0 the same value as 0. */
export function numberSql(text: string, source: Source, commaFile: string): string {
  return `(${anyNumber(text, source, commaFile)} + 0)`;
}

/** `number` holds the same text as a float, which is exact up to 2^53. */
export function integerSql(text: string, number: string): string {
  const whole = `if(${number} = floor(${number}) AND abs(${number}) < ${2 ** 53}, accurateCastOrNull(${number}, 'Int64'), NULL)`;
  return `coalesce(toInt64OrNull(${text}), ${whole})`;
}

/** A condition: the number is one of those that stand for "no value". */
export function isPlaceholder(number: string, { noValue }: Source): string {
  const tests = noValue.flatMap((token) => {
    if (typeof token === 'string') return [];
    if (typeof token === 'number') return [`${number} = ${token}`];
    return ['atMost' in token ? `${number} <= ${token.atMost}` : `${number} >= ${token.atLeast}`];
  });
  return tests.length > 0 ? `ifNull(${tests.join(' OR ')}, 0)` : '0';
}

export function ambiguousNumber(text: string, column: string): Refusal {
  return [
    `match(${text}, ${literal(twoReadings('.,'))})`,
    `${column} is a number like 1,234, which can be read two ways: set the source's decimal to '.' or ','`,
  ];
}

const TRUE = ['true', 't', 'yes', 'y', 'on', '1', '1.0', 'wahr', 'vrai', 'verdadero', 'ja', 'oui'];
const FALSE = ['false', 'f', 'no', 'n', 'off', '0', '0.0', 'falsch', 'faux', 'falso', 'nein', 'non'];

export function booleanSql(text: string): string {
  return `multiIf(has(${literal(TRUE)}, lower(${text})), true, has(${literal(FALSE)}, lower(${text})), false, NULL)`;
}

/** One of a fixed set of words is stored as the definition spells it, whatever its case. */
export function wordSql(text: string, { letterCase, words = [] }: Column): string {
  const lowered = words.map((word) => word.toLowerCase());
  if (words.length > 0 && new Set(lowered).size === words.length) {
    return `nullIf(transform(lowerUTF8(${text}), ${literal(lowered)}, ${literal(words)}, ${text}), '')`;
  }
  return `nullIf(${letterCase ? `${letterCase}UTF8(${text})` : text}, '')`;
}

const BREACH: Record<Bound, string> = { '>=': 'is below', '>': 'is not above', '<=': 'is above', '<': 'is not below' };

export function ruleRefusal(value: string, column: string, rule: ColumnRule): Refusal {
  switch (rule.kind) {
    case 'value':
      return [`NOT (${value} ${rule.must} ${rule.limit})`, `${column} ${BREACH[rule.must]} ${rule.limit}`];
    case 'length':
      return [
        `NOT (lengthUTF8(${value}) ${rule.must} ${rule.limit})`,
        `the length of ${column} ${BREACH[rule.must]} ${rule.limit}`,
      ];
    case 'pattern':
      return [`NOT match(${value}, ${literal(rule.pattern)})`, `${column} does not match ${rule.pattern}`];
    case 'one of':
      return [
        `${value} IS NOT NULL AND NOT has(${literal(rule.values)}, ${value})`,
        `${column} is not one of ${rule.values.join(', ')}`,
      ];
  }
}
