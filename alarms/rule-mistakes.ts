import type { Rule } from '../schemas/resolved.js';
import type { Context } from '../warehouse/context.js';
import { isQueryFault } from '../warehouse/errors.js';
import { emptyRelation, enclosed } from '../warehouse/sql.js';
import { storedColumns } from '../warehouse/tables.js';
import { ruleRows } from './rule-rows.js';
import { limitSql, patienceSql, subjectSql, valueSql, verdictSql, wordsSql } from './rule-sql.js';

export interface RuleMistake {
  rule: string;
  /** Such as `when` or `labels.site`. Empty where no single setting is at fault. */
  setting: string;
  cause: string;
}

/** Each setting's SQL, in an expression that needs the type that it must have. */
function settingsOf(rule: Rule): [setting: string, sql: string][] {
  const { value, above, below, limit, when, clear, message, labels, silentFor } = rule;
  const each = (settings: object, use: (sql: string) => string): [string, string][] =>
    Object.entries(settings).flatMap(([name, sql]) => (typeof sql === 'string' ? [[name, use(enclosed(sql))]] : []));
  const seconds = typeof silentFor === 'object' && silentFor.seconds;
  const texts = Object.fromEntries(Object.entries(labels).map(([name, sql]) => [`labels.${name}`, sql]));
  return [
    ...each({ value, above, below, limit, silentFor: seconds }, (sql) => `isFinite(${sql} + 0.5)`),
    ...each({ when, clear }, (sql) => `${sql} AND 1`),
    ...each({ message, ...texts }, (sql) => `toString(${sql})`),
  ];
}

async function mistakeIn({ warehouse, shapes }: Context, rule: Rule): Promise<RuleMistake | undefined> {
  const rows = ruleRows(shapes, rule.source, [rule], (source) => emptyRelation(storedColumns(source)));
  // In a WHERE clause an aggregate or a window function is refused, as it has to be in a rule.
  const fault = (expressions: string[]): Promise<string | undefined> =>
    warehouse.describe(`SELECT 1 FROM (${rows}) WHERE NOT ignore(${expressions.join(', ')})`).then(
      () => undefined,
      (error: unknown) => {
        if (isQueryFault(error)) return error.message;
        throw error;
      },
    );
  const settings = settingsOf(rule);
  const whole = [subjectSql, verdictSql, valueSql, limitSql, patienceSql, wordsSql].map((sql) => sql(rule));
  const overall = await fault([...settings.map(([, sql]) => sql), ...whole]);
  if (!overall) return undefined;
  for (const [setting, sql] of settings) {
    const cause = await fault([sql]);
    if (cause) return { rule: rule.name, setting, cause };
  }
  return { rule: rule.name, setting: '', cause: overall };
}

/** Tries each rule's SQL over no rows, so it needs no table. Rules on a source that is itself broken are left out. */
export async function ruleMistakes(context: Context, rules = context.pipeline.alarms): Promise<RuleMistake[]> {
  const mistakes: RuleMistake[] = [];
  for (const rule of rules.filter(({ source }) => !context.shapes.broken.has(source.id))) {
    const mistake = await mistakeIn(context, rule);
    if (mistake) mistakes.push(mistake);
  }
  return mistakes;
}

export function mistakeLine({ rule, setting, cause }: RuleMistake): string {
  return `${['alarms', rule, setting].filter(Boolean).join('.')}: ${cause}`;
}
