import type { z } from 'zod';
import type { alarmDefinition } from '../schemas/alarm.js';
import { CupelError } from '../schemas/errors.js';
import type { Rule, Source } from '../schemas/resolved.js';
import { hashOf } from './hash.js';

type Options = z.output<typeof alarmDefinition>;

/** What is wrong with a rule's settings taken together, if anything. */
export function contradictionIn(rule: Omit<Options, 'source'>): string | undefined {
  const hasLimit = rule.above !== undefined || rule.below !== undefined;
  if (rule.silentFor !== undefined) {
    const settings = ['value', 'above', 'below', 'when', 'clear', 'limit'] as const;
    const extra = settings.find((setting) => rule[setting] !== undefined);
    if (extra || rule.onDelay || rule.deadband) return `silentFor cannot go with ${extra ?? 'onDelay or deadband'}`;
    return typeof rule.silentFor === 'number' && rule.silentFor <= 0 ? 'silentFor must be over 0 seconds' : undefined;
  }
  if (!hasLimit && !rule.when) return 'say when it is raised, with above, below, when or silentFor';
  if (hasLimit && !rule.value) return 'above and below need a value to compare';
  if (hasLimit && rule.limit !== undefined) return 'leave out limit, since above or below is the limit';
  if (!hasLimit && rule.deadband) return 'deadband needs above or below; with when, use clear';
  const { above, below, deadband } = rule;
  if (typeof above === 'number' && typeof below === 'number' && above - deadband < below + deadband) {
    return 'no value is normal: above must be greater than below, by twice the deadband';
  }
  return undefined;
}

export function resolveAlarms(definitions: Record<string, Options>, sources: Source[]): Rule[] {
  const silenced = new Set<string>();
  return Object.entries(definitions).map(([name, options]) => {
    const mistake = (problem: string): CupelError => new CupelError('definition', `alarms.${name}: ${problem}`);
    const source = sources.find((candidate) => candidate.name === options.source);
    if (!source) throw mistake(`there is no source ${options.source}`);
    if (source.kind === 'dimension') throw mistake(`${source.name} is a dimension, and has no readings`);
    const columns = [...source.columns, ...source.derive].map((column) => column.name);
    const unknown = options.subject.find((column) => !columns.includes(column));
    if (unknown) throw mistake(`subject: ${source.name} has no column ${unknown}`);
    const contradiction = contradictionIn(options);
    if (contradiction) throw mistake(contradiction);

    let watch = hashOf([source.id, options.subject]);
    if (options.silentFor !== undefined) {
      if (silenced.has(watch)) watch = hashOf([watch, name]);
      silenced.add(watch);
    }
    return { ...options, name, title: options.title ?? name, source, watch };
  });
}
