/** A rule as SQL expressions over one row of its source. */
import type { Rule, Source } from '../schemas/resolved.js';
import { type Shapes, columnsOf } from '../warehouse/context.js';
import { type StoredRows, silverRows } from '../warehouse/silver-rows.js';
import { enclosed, ident, literal } from '../warehouse/sql.js';
import { instantOf } from '../warehouse/time-sql.js';
import { VERDICTS } from './life-cycle.js';

/** The key of the message among a rule's words. No label can have it. */
export const MESSAGE = '_message';

/** Silver's rows, with the columns of lookups that the rules name. */
export function ruleRows(shapes: Shapes, source: Source, rules: Rule[], stored: StoredRows): string {
  const text = JSON.stringify(rules.map(({ source: _, ...settings }) => settings));
  const lookedUp = source.lookups
    .flatMap(({ name, dimension }) => columnsOf(shapes, dimension).map((column) => `${name}.${column.name}`))
    .filter((name) => text.includes(name))
    .map((name) => ({ name, sql: ident(name), description: '' }));
  return silverRows(shapes, { ...source, derive: [...source.derive, ...lookedUp] }, stored);
}

export function microsSql(source: Source): string {
  return `toUnixTimestamp64Micro(${instantOf(ident(source.time ?? ''), source.dayZone)})`;
}

/** The subject's columns with / between them. One that is very long ends in its hash. */
export function subjectSql({ subject }: Rule): string {
  const parts = subject.map((column) => `ifNull(toString(${ident(column)}), '')`);
  const escaped = parts.map((part) => `replaceAll(replaceAll(${part}, '%', '%25'), '/', '%2F')`);
  const whole = `toValidUTF8(${parts.length > 1 ? `concat(${escaped.join(", '/', ")})` : parts.join()})`;
  return `if(length(${whole}) > 400, concat(leftUTF8(${whole}, 100), '…', hex(sipHash64(${whole}))), ${whole})`;
}

function numberSql(given: string | number | undefined): string {
  const sql = `CAST(${typeof given === 'string' ? enclosed(given) : literal(given ?? null)}, 'Nullable(Float64)')`;
  return typeof given === 'string' ? `if(isFinite(${sql}), ${sql}, NULL)` : sql;
}

export function valueSql(rule: Rule): string {
  return numberSql(rule.value);
}

/** Of two limits, the one that the value is nearer to. */
export function limitSql(rule: Rule): string {
  if (rule.above === undefined || rule.below === undefined) return numberSql(rule.above ?? rule.below ?? rule.limit);
  const [above, below] = [numberSql(rule.above), numberSql(rule.below)];
  return `if(ifNull(${valueSql(rule)} * 2 > ${above} + ${below}, ${below} IS NULL), ${above}, ${below})`;
}

/** Whether the rule's condition holds with its limits moved inwards by `margin`. NULL where the reading does not say. */
function holdsSql(rule: Rule, margin: number): string {
  const value = valueSql(rule);
  const moved = (limit: string | number, by: number): string =>
    by === 0 ? numberSql(limit) : `round(${numberSql(limit)} + ${literal(by)}, 12)`;
  const sides = [
    rule.above !== undefined && `ifNull(${value} > ${moved(rule.above, -margin)}, 0)`,
    rule.below !== undefined && `ifNull(${value} < ${moved(rule.below, margin)}, 0)`,
  ].filter(Boolean);
  const beyond = sides.length > 0 ? `if(${value} IS NULL, NULL, ${sides.join(' OR ')})` : '1';
  return `(${beyond} AND ${enclosed(rule.when ?? '1')})`;
}

/** One of `VERDICTS`, or 0 where the reading does not say. To a rule about silence, every reading is normal. */
export function verdictSql(rule: Rule): string {
  if (rule.silentFor !== undefined) return String(VERDICTS.normal);
  const holds = holdsSql(rule, 0);
  const stays = [
    rule.deadband > 0 && `ifNull(${holdsSql(rule, rule.deadband)}, 0)`,
    rule.clear && `NOT ifNull(${enclosed(rule.clear)}, 0)`,
  ].filter(Boolean);
  const deadband = stays.length > 0 ? `${stays.join(' OR ')}, ${VERDICTS.deadband}, ` : '';
  return `multiIf(${holds} IS NULL, 0, ifNull(${holds}, 0), ${VERDICTS.abnormal}, ${deadband}${VERDICTS.normal})`;
}

/** Seconds until the subject counts as silent, or 0 for never. */
export function patienceSql({ silentFor = 0 }: Rule): string {
  return `greatest(0, ifNull(${numberSql(typeof silentFor === 'number' ? silentFor : silentFor.seconds)}, 0))`;
}

/** A JSON object of the message and the labels. */
export function wordsSql(rule: Rule): string {
  const words = {
    ...Object.fromEntries(rule.subject.map((column) => [column, ident(column)])),
    ...rule.labels,
    [MESSAGE]: rule.message ?? 'NULL',
  };
  const pairs = Object.entries(words).map(
    ([name, sql]) => `${literal(name)}, leftUTF8(CAST(${enclosed(sql)}, 'Nullable(String)'), 400)`,
  );
  return `toValidUTF8(toJSONString(map(${pairs.join(', ')})))`;
}
