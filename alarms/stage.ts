/** A turn types its batches once, into a stage that holds each recent reading with the verdicts of its rules. */
import type { Rule, Source } from '../schemas/resolved.js';
import { plainRows } from '../silver/plain-rows.js';
import { TYPING, batchList, typedRows } from '../silver/typed-rows.js';
import { isQueryFault } from '../warehouse/errors.js';
import { type StoredRows, allStored, storedWith } from '../warehouse/silver-rows.js';
import { enclosed, idents, literal } from '../warehouse/sql.js';
import { storeTable } from '../warehouse/tables.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { CLOCK_TOLERANCE, VERDICTS } from './life-cycle.js';
import { type Batch, isRecentSql, recentOf } from './pending.js';
import type { RuleSet } from './rule-set.js';
import { columnsReadBy, ruleRows } from './rule-rows.js';
import { limitSql, microsSql, patienceSql, subjectSql, valueSql, verdictSql, wordsSql } from './rule-sql.js';

export const IS_AHEAD = `at > arrived + ${CLOCK_TOLERANCE}`;

/** From this size, working out the versions of a whole dimension costs more than typing its keys a second time. */
const LARGE_DIMENSION = 20_000;

/** After a source has sent a record that is not plain, the short cut is not tried for this long. */
const UNPLAIN_MS = 10_000;
const unplainUntil = new WeakMap<Source, number>();

export function staged(stage: string): string {
  return `store.alarm_stage WHERE stage = ${literal(stage)}`;
}

/** Returns what went wrong with rules whose SQL fails on these readings. The other rules are staged all the same. */
export async function fillStage(ruleSet: RuleSet, stage: string, batches: Batch[]): Promise<string[]> {
  const problems: string[] = [];
  const attempt = async (rules: Rule[]): Promise<void> => {
    const [first] = rules;
    const own = batches.filter(({ source }) => source === first?.source.id);
    const ids = own.map(({ batch }) => batch);
    if (!first || ids.length === 0) return;
    const { source } = first;
    const isRecent = isRecentSql(source, recentOf(rules));
    const isPlain = !own.some(({ isCsv }) => isCsv) && Date.now() >= (unplainUntil.get(source) ?? 0);
    const readings = isPlain
      ? `SELECT * FROM (${plainRows(source, ids, columnsReadBy(source, rules))})
         WHERE if(_is_plain, NOT _is_rejected AND ${isRecent}, throwIf(NOT _is_plain, 'a record is not plain'))`
      : `SELECT * FROM (${typedRows(source, batchList(ids))}) WHERE _reason = '' AND ${isRecent}`;
    try {
      await ruleSet.warehouse.run(await stageSql(ruleSet, stage, first, rules, readings), {}, TYPING);
    } catch (error) {
      if (!isQueryFault(error)) throw error;
      if (isPlain) {
        unplainUntil.set(source, Date.now() + UNPLAIN_MS);
        return attempt(rules);
      }
      if (rules.length > 1) for (const rule of rules) await attempt([rule]);
      else if (ids.length > 1) problems.push(...(await byHalves({ ...ruleSet, rules }, stage, batches)));
      else problems.push(`alarms.${first.name} failed on the batch ${ids.join()}, and skips it: ${error.message}`);
    }
  };
  for (const watch of new Set(ruleSet.rules.map((rule) => rule.watch))) {
    await attempt(ruleSet.rules.filter((rule) => rule.watch === watch));
  }
  return problems;
}

async function byHalves(ruleSet: RuleSet, stage: string, batches: Batch[]): Promise<string[]> {
  const half = Math.ceil(batches.length / 2);
  const problems = await fillStage(ruleSet, stage, batches.slice(0, half));
  return [...problems, ...(await fillStage(ruleSet, stage, batches.slice(half)))];
}

async function stageSql(
  ruleSet: RuleSet,
  stage: string,
  first: Rule,
  rules: Rule[],
  readings: string,
): Promise<string> {
  const { source, watch } = first;
  const recent = recentOf(rules);
  const ifRecent = (rule: Rule, sql: string, otherwise: string): string =>
    rule.recent === recent ? sql : `if(${isRecentSql(source, rule.recent)}, ${sql}, ${otherwise})`;

  const checks = rules.map((rule, index) => {
    const words = rule.silentFor ? "''" : `if(_verdict_${index} = ${VERDICTS.abnormal}, ${wordsSql(rule)}, '')`;
    const verdict = `toUInt8(${ifRecent(rule, verdictSql(rule), '0')}) AS _verdict_${index}`;
    return `tuple(${literal(rule.name)}, ${verdict}, ${valueSql(rule)}, ${limitSql(rule)}, ${words})`;
  });
  const silence = rules.find(({ silentFor }) => silentFor);
  return `
    INSERT INTO store.alarm_stage (stage, watch, subject, at, arrived, place, checks, patience, timely, last_words)
    SELECT toUUID(${literal(stage)}), ${literal(watch)}, ${subjectSql(first)}, ${microsSql(source)} AS _micros,
      toUnixTimestamp64Micro(_arrived_at) AS _arrival, bitShiftLeft(_message, 32) + _position, [${checks.join(',\n')}],
      ${silence ? ifRecent(silence, patienceSql(silence), '-1') : '-1'} AS _patience,
      _patience > 0 AND (_message > 0 OR _arrival - _micros < _patience * 1e6), ${silence ? wordsSql(silence) : "''"}
    FROM (${ruleRows(ruleSet.shapes, source, rules, await storedFor(ruleSet.warehouse, source, readings))})`;
}

/** The readings, and of a large dimension only the rows that they look up. */
async function storedFor(warehouse: Warehouse, source: Source, readings: string): Promise<StoredRows> {
  const stored = storedWith(source, readings);
  const [lookup] = source.lookups;
  if (!lookup) return stored;
  const { dimension, on } = lookup;
  const isDerived = dimension.derive.some(({ name }) => dimension.key.includes(name));
  if (isDerived || source.lookups.filter((each) => each.dimension === dimension).length > 1) return stored;
  const [rows = 0] = await warehouse.values<number>(`SELECT count() FROM ${storeTable(dimension)}`);
  if (rows < LARGE_DIMENSION) return stored;
  const wanted = `(${idents(dimension.key)}) IN (SELECT ${on.map(enclosed).join(', ')} FROM (${readings}))`;
  return (other) => (other.id === dimension.id ? `${allStored(dimension)} WHERE ${wanted}` : stored(other));
}

/** Notes when each of a stored turn's subjects was heard from. It can be repeated. */
export async function noteSubjects(warehouse: Warehouse, stage: string): Promise<void> {
  await warehouse.run(`
    INSERT INTO store.alarm_subjects (watch, subject, latest, last_at, heard, live, patience, last_words)
    SELECT watch, subject, maxIf(at, NOT ${IS_AHEAD}), max(at), max(arrived), max(timely),
      argMaxOrNullIf(patience, at, patience >= 0), argMaxOrNullIf(last_words, at, patience >= 0)
    FROM ${staged(stage)} GROUP BY watch, subject`);
}
