import { z } from 'zod';
import { duration } from './duration.js';
import { name, oneOrMore, sqlText } from './names.js';

const limit = z.union([z.number(), sqlText]);

/** The SQL in a rule reads one row of the source: its silver columns, and its lookups as `name.column`. */
export const alarmDefinition = z.strictObject({
  /** The rule's name for people. Default: its key. */
  title: z.string().min(1).optional(),
  source: name,
  /** The columns that name what is watched, such as a sensor. Each subject has an alarm of its own. */
  subject: oneOrMore(name),
  /** From 1 to 5, the worst. */
  severity: z.int().min(1).max(5),
  /** SQL for the number that the alarm is about. */
  value: sqlText.optional(),
  /** Raise while `value` is strictly above this number, or SQL. */
  above: limit.optional(),
  /** Raise while `value` is strictly below this. */
  below: limit.optional(),
  /** How far back inside `above` or `below` the value must come for the alarm to return. */
  deadband: z.number().min(0).default(0),
  /** Raise while this SQL condition holds; with `above` or `below`, while both do. NULL changes nothing. */
  when: sqlText.optional(),
  /** Return only once this SQL condition holds too. */
  clear: sqlText.optional(),
  /** The limit to report for a rule that has only `when`. */
  limit: limit.optional(),
  /** How long the readings must have met the condition without a break. */
  onDelay: duration.default(0),
  /** Raise when a subject has sent nothing for this long. `seconds` is SQL over its last reading; NULL stops the watch. */
  silentFor: z.union([duration, z.strictObject({ seconds: sqlText })]).optional(),
  /** A reading that is older than this when it arrives is history, and raises nothing. */
  recent: duration.prefault('90 minutes'),
  /** SQL for what happened, in words. */
  message: sqlText.optional(),
  /** Name → SQL, for what else an operator needs to know, such as the site. */
  labels: z.record(name, sqlText).default({}),
});

export type AlarmDefinition = z.input<typeof alarmDefinition>;

/** A rule that is run on each recent reading of a source. */
export function alarm(options: AlarmDefinition): AlarmDefinition {
  return options;
}

/**
 * The states of ISA-18.2:
 * - `raised`: the condition holds, and nobody has acknowledged it
 * - `acknowledged`: it holds, and somebody has
 * - `returned`: it has passed, and nobody has acknowledged it
 * - `shelved`: nobody is told until the time is up
 * - `normal`
 */
export const ALARM_STATES = ['raised', 'acknowledged', 'returned', 'shelved', 'normal'] as const;
export type AlarmState = (typeof ALARM_STATES)[number];

export type AlarmChange = 'raised' | 'acknowledged' | 'returned' | 'shelved' | 'unshelved';

/** Who made the changes that no person made. */
export const BY_CUPEL = 'cupel';

/** One rule for one subject, as it is now. Times are ISO 8601 in UTC. */
export interface Alarm {
  /** The same for as long as the pipeline, the rule and the subject are. */
  id: string;
  pipeline: string;
  rule: string;
  title: string;
  /** The values of the rule's subject columns, with / between them. */
  subject: string;
  state: AlarmState;
  /** Whether the condition holds, which for a shelved alarm the state does not say. */
  active: boolean;
  severity: number;
  /** Of the reading that last raised or returned it. For silence, the seconds without a reading. */
  value: number | null;
  limit: number | null;
  readingTime: string;
  /** What happened when it was last raised. */
  message: string;
  /** The subject's columns, and the rule's labels. */
  labels: Record<string, string | null>;
  raisedAt: string;
  shelvedUntil: string | null;
  /** The time of the last change, who made it, and what they noted. */
  changedAt: string;
  by: string;
  note: string;
}

/** A change, with the alarm as it was after it. This is what NATS and webhooks carry. */
export interface AlarmEvent extends Omit<Alarm, 'id'> {
  /** The same however often the event is delivered. */
  id: string;
  /** The alarm's id. */
  alarm: string;
  /** Counts the pipeline's events from 1. */
  sequence: number;
  change: AlarmChange;
}

export const WEBHOOK_FORMATS = ['json', 'slack'] as const;
export type WebhookFormat = (typeof WEBHOOK_FORMATS)[number];

export interface Webhook {
  url: string;
  /** Signs the requests. */
  secret?: string;
  /** Events of a lower severity are not sent. */
  severity: number;
}

export type Webhooks = Partial<Record<WebhookFormat, Webhook>>;

export function alarmSubjectOf(pipeline: string): string {
  return `cupel.alarms.${pipeline}`;
}
