/** The lines that take a field into a source's definition. */
import { looseName } from '../schemas/names.js';
import type { ColumnType, Source } from '../schemas/resolved.js';
import { ZOD_TYPES, text } from './code-text.js';
import { Namer, labelAndUnit, quoted } from './naming.js';

export interface Addition {
  field: string;
  /** For the source's `schema`. */
  line: string;
  /** For its `aliases`, unless the field finds the column unaided. */
  alias: string | null;
}

const BLANKS = ['', 'nan', 'null', 'na', 'n/a'];

/** Only spellings that any source can read count. For all else there is text, which rejects nothing. */
const SPELLINGS: [ColumnType, RegExp][] = [
  ['number', /^[+-]?((0|[1-9]\d{0,14})(\.\d+|,\d{1,2}|,\d{4,})?|0,\d+|\.\d+)(e[+-]?\d+)?$/i],
  ['boolean', /^(true|false|yes|no|on|off)$/i],
  ['date', /^\d{4}-\d\d-\d\d$/],
  ['time', /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$/],
];

function guessType({ noValue }: Source, values: string[]): ColumnType {
  const blanks = [...BLANKS, ...noValue.flatMap((token) => (typeof token === 'string' ? token.toLowerCase() : []))];
  const filled = values.map((value) => value.trim()).filter((value) => !blanks.includes(value.toLowerCase()));
  const fits = SPELLINGS.find(([, pattern]) => filled.length > 0 && filled.every((value) => pattern.test(value)));
  return fits?.[0] ?? 'text';
}

/** `fields` has some of each unknown field's values. */
export function additionsTo(source: Source, fields: Map<string, string[]>): Addition[] {
  const namer = new Namer([...source.columns, ...source.derive].map(({ name }) => name));
  return [...fields].map(([field, values]) => {
    const { label, unit } = labelAndUnit(field);
    const name = namer.take([label, field]);
    return {
      field,
      line: `${name}: ${ZOD_TYPES[guessType(source, values)]}.nullish()${unit ? `.describe(${text(unit)})` : ''},`,
      alias: looseName(name) === looseName(field) ? null : `${name}: ${text(field)},`,
    };
  });
}

export function additionText({ field, line, alias }: Addition): string {
  return [`  ${quoted(field)}`, `    in schema:   ${line}`, ...(alias ? [`    in aliases:  ${alias}`] : [])].join('\n');
}
