import type { Rule } from '../schemas/resolved.js';
import { MESSAGE } from './rule-sql.js';
import { type Facts, isoMicros } from './turn.js';

interface Observation {
  at: number;
  value: number | null;
  limit: number | null;
  /** From `wordsSql`. Empty for a reading that raises nothing. */
  words: string;
}

function plainMessage({ title, silentFor }: Rule, { value, limit }: Observation): string {
  if (silentFor) return `No reading for ${limit} seconds or more`;
  return `${title}${value === null ? '' : `: ${value}`}${limit === null ? '' : ` (limit ${limit})`}`;
}

/** What a reading says about an alarm. One that returns it keeps the words with which it was raised. */
export function factsOf(rule: Rule, observation: Observation): Facts {
  const { at, value, limit, words } = observation;
  const facts = { title: rule.title, severity: rule.severity, value, readingTime: isoMicros(at) };
  if (!words) return facts;
  const { [MESSAGE]: message, ...labels } = JSON.parse(words) as Record<string, string | null>;
  return { ...facts, limit, message: message ?? plainMessage(rule, observation), labels };
}
