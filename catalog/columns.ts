import { z } from 'zod';
import { CupelError } from '../schemas/errors.js';
import { NAME_PATTERN } from '../schemas/names.js';
import type { Column, ColumnRule, ColumnType } from '../schemas/resolved.js';

type Check = z.core.$ZodChecks['_zod']['def'];

const SUPPORTED = 'z.string(), z.enum(), z.number(), z.int(), z.boolean(), z.iso.datetime() or z.iso.date()';

/**
 * Reads a zod type as a column. Rows are checked in SQL, so whatever has no SQL form is refused here:
 * a rule that was quietly skipped would let bad rows in.
 */
export function columnOf(name: string, schema: z.ZodType, place: string): Column {
  const refuse = (problem: string): never => {
    throw new CupelError('definition', `${place}.${name}: ${problem}`);
  };
  if (!NAME_PATTERN.test(name)) refuse('use lower-case letters, digits and _, and put the original name in `aliases`');

  const column: Column = { name, type: 'text', description: '', required: true, rules: [] };
  const checks: Check[] = [];
  let inner = schema;
  for (;;) {
    column.description ||= inner.description ?? '';
    checks.push(...(inner.def.checks ?? []).map((check) => check._zod.def as Check));
    if (inner instanceof z.ZodDefault) column.fallback = inner.def.defaultValue as Column['fallback'];
    else if (!(inner instanceof z.ZodOptional || inner instanceof z.ZodNullable)) break;
    column.required = false;
    inner = inner.unwrap() as z.ZodType;
  }

  const [known, other, ...more] = inner instanceof z.ZodUnion ? inner.options : [inner];
  if (known instanceof z.ZodEnum) column.words = known.options.map(String);
  if (column.words && other instanceof z.ZodString && !other.def.checks?.length && more.length === 0) inner = other;

  column.type = typeOf(inner) ?? refuse(`this type cannot be a column; use ${SUPPORTED}`);
  if (column.fallback !== undefined && (column.type === 'time' || column.type === 'date')) {
    refuse('a time cannot have a default; use `derive`');
  }
  if (inner instanceof z.ZodEnum) column.rules.push({ kind: 'one of', values: inner.options });
  for (const check of checks) {
    if (check.check === 'overwrite') {
      const probe = String(check.tx('aB'));
      if (probe === 'AB' || probe === 'ab') column.letterCase = probe === 'AB' ? 'upper' : 'lower';
      else if (check.tx(' aB ') !== 'aB') refuse('only .trim(), .toUpperCase() and .toLowerCase() can change text');
    } else if (check.check !== 'number_format') {
      column.rules.push(ruleOf(check) ?? refuse('this check cannot run in SQL; state it under `reject`'));
    }
  }
  return column;
}

function typeOf(schema: z.ZodType): ColumnType | undefined {
  if (schema instanceof z.ZodISODateTime || schema instanceof z.ZodDate) return 'time';
  if (schema instanceof z.ZodISODate) return 'date';
  if (schema instanceof z.ZodBoolean) return 'boolean';
  if (schema instanceof z.ZodNumber) return schema.format?.includes('int') ? 'integer' : 'number';
  if (schema instanceof z.ZodEnum)
    return schema.options.every((value) => typeof value === 'string') ? 'text' : undefined;
  return schema instanceof z.ZodString ? 'text' : undefined;
}

function ruleOf(check: Check): ColumnRule | undefined {
  switch (check.check) {
    case 'greater_than':
    case 'less_than': {
      if (typeof check.value !== 'number') return undefined;
      const must = `${check.check === 'less_than' ? '<' : '>'}${check.inclusive ? '=' : ''}` as const;
      return { kind: 'value', must, limit: check.value };
    }
    case 'min_length':
      return { kind: 'length', must: '>=', limit: check.minimum };
    case 'max_length':
      return { kind: 'length', must: '<=', limit: check.maximum };
    case 'string_format': {
      if (check.format !== 'regex' || !check.pattern) return undefined;
      return { kind: 'pattern', pattern: (check.pattern.ignoreCase ? '(?i)' : '') + check.pattern.source };
    }
    default:
      return undefined;
  }
}
