import type { Rule } from '../schemas/resolved.js';
import { literal } from '../warehouse/sql.js';
import { type Input, type Moment, VERDICTS, type Verdict } from './life-cycle.js';

export interface Judged extends Moment {
  rule: string;
  subject: string;
  verdict: Verdict;
}

/**
 * Of rows that have the columns of `Judged`, those that can change a state, in order: the first and the last of each
 * run of one verdict, and the abnormal ones of a rule with an on-delay.
 */
export function turningPoints(rows: string, rules: Rule[], order: string): string {
  const delayed = literal(['', ...rules.filter(({ onDelay }) => onDelay > 0).map(({ name }) => name)]);
  return `
    SELECT * EXCEPT (before, after) FROM (
      SELECT *, lagInFrame(verdict) OVER w AS before, leadInFrame(verdict) OVER w AS after FROM (${rows}) WHERE verdict > 0
      WINDOW w AS (PARTITION BY rule, subject ORDER BY ${order} ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING)
    )
    WHERE verdict != before OR verdict != after OR (verdict = ${VERDICTS.abnormal} AND rule IN ${delayed})
    ORDER BY rule, subject, ${order}`;
}

export function readingInput(rule: Rule, { at, arrived, verdict }: Judged): Input {
  return { kind: 'reading', at, arrived, verdict, onDelay: rule.onDelay * 1e6 };
}
