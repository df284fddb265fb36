import { looseName } from '../schemas/names.js';
import { ZOD_TYPES, block, list, present, text } from './code-text.js';
import type { Inferred, InferredColumn } from './inferred.js';
import { offsetLabel } from './zones.js';

function schemaLine({ name, type, required, unit, role }: InferredColumn): string {
  const description = role === 'index' ? "The row's number in its file" : unit;
  return `${name}: ${ZOD_TYPES[type]}${required ? '' : '.nullish()'}${description ? `.describe(${text(description)})` : ''}`;
}

/** A header finds its column unaided if they differ only in case, spacing and punctuation, and no other header does. */
function needsAlias({ name, headers: [header = '', ...parts] }: InferredColumn, { columns }: Inferred): boolean {
  if (parts.length > 0 || header === name) return false;
  const alike = columns.flatMap(({ headers }) => headers).filter((other) => looseName(other) === looseName(name));
  return alike.length !== 1 || alike[0] !== header;
}

export function zoneLine(zone: string): string {
  const offset = offsetLabel(zone);
  return `${offset ? `// ${offset} all year: the Etc zones have their sign reversed.\n  ` : ''}timeZone: ${text(zone)}`;
}

/** readings.ts */
export function sourceText(inferred: Inferred): string {
  const { columns, clockZone, noValue } = inferred;
  const section = (setting: string, entries: string[]): string | false =>
    entries.length > 0 && `${setting}: ${block(entries, '  ')}`;
  const aliased = columns.filter((column) => needsAlias(column, inferred));
  const joined = columns.filter(({ headers }) => headers.length > 1);
  const coded = columns.filter((column) => column.noValue.length > 0);
  const settings = present([
    `description: ${text(`Readings like those in ${inferred.file}`)}`,
    `schema: z.object(${block(columns.map(schemaLine), '  ')})`,
    `key: ${list(inferred.key)}`,
    `time: ${text(inferred.time)}`,
    section(
      'aliases',
      aliased.map(({ name, headers }) => `${name}: ${text(headers[0] ?? '')}`),
    ),
    section(
      'parts',
      joined.map(({ name, headers }) => `${name}: ${list(headers)}`),
    ),
    clockZone && zoneLine(clockZone),
    ...(['dateOrder', 'epoch', 'decimal', 'encoding', 'sheet'] as const).map(
      (setting) => inferred[setting] && `${setting}: ${text(inferred[setting])}`,
    ),
    noValue.length > 0 && `noValue: ${list(noValue)}`,
    section(
      '// These numbers mean "no value" here, but could be real in other columns.\n  derive',
      coded.map(
        ({ name, noValue: codes }) => `${name}: ${text(`if(${name} IN (${codes.join(', ')}), NULL, ${name})`)}`,
      ),
    ),
  ]);
  return `import { source, z } from 'cupel';\n\nexport const readings = source(${block(settings)});\n`;
}
