/** A rule as SQL expressions over one row of its source. */
import type { Rule, Source } from '../schemas/resolved.js';
import { enclosed, ident, literal } from '../warehouse/sql.js';
import { instantOf } from '../warehouse/time-sql.js';
import { VERDICTS } from './life-cycle.js';

/** The key of the message among a rule's words. No label can have it. */
export const MESSAGE = '_message';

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
  if (typeof given !== 'string') return `CAST(${literal(given ?? null)}, 'Nullable(Float64)')`;
  return `ifNotFinite(CAST(${enclosed(given)}, 'Nullable(Float64)'), NULL)`;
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
    rule.above !== undefined && `${value} > ${moved(rule.above, -margin)}`,
    rule.below !== undefined && `${value} < ${moved(rule.below, margin)}`,
  ].filter(Boolean);
  // Of two limits, one may be missing.
  const either = `if(${value} IS NULL, NULL, ifNull(${sides.join(' OR ')}, 0))`;
  return `(${sides.length > 1 ? either : (sides[0] ?? '1')} AND ${enclosed(rule.when ?? '1')})`;
}

/** One of `VERDICTS`, or 0 where the reading does not say. To a rule about silence, every reading is normal. */
export function verdictSql(rule: Rule): string {
  if (rule.silentFor !== undefined) return String(VERDICTS.normal);
  const stays = [
    rule.deadband > 0 && `ifNull(${holdsSql(rule, rule.deadband)}, 0)`,
    rule.clear && `NOT ifNull(${enclosed(rule.clear)}, 0)`,
  ].filter(Boolean);
  const { normal, deadband, abnormal } = VERDICTS;
  const index = `1 + 2 * ${holdsSql(rule, 0)} + (${stays.join(' OR ') || '0'})`;
  return `ifNull(${literal([normal, deadband, abnormal, abnormal])}[${index}], 0)`;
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
