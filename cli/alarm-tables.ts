import type { Alarm, AlarmEvent } from '../schemas/alarm.js';
import { shortTime, table } from './output.js';

function stateLabel({ state, shelvedUntil }: Pick<Alarm, 'state' | 'shelvedUntil'>): string {
  return shelvedUntil ? `${state} until ${shortTime(shelvedUntil)}` : state;
}

export function alarmsTable(alarms: Alarm[]): string {
  return table(
    ['id', 'state', 'severity', 'rule', 'subject', 'raised', 'message'],
    alarms.map((alarm) => {
      const { id, severity, pipeline, rule, subject, raisedAt, message } = alarm;
      return [id, stateLabel(alarm), severity, `${pipeline}.${rule}`, subject, shortTime(raisedAt), message];
    }),
  );
}

export function eventsTable(events: AlarmEvent[]): string {
  return table(
    ['time', 'alarm', 'change', 'state', 'rule', 'subject', 'value', 'by', 'note'],
    events.map((event) => {
      const { changedAt, alarm, change, pipeline, rule, subject, value, by, note } = event;
      const shown = value === null ? null : String(value);
      return [shortTime(changedAt), alarm, change, stateLabel(event), `${pipeline}.${rule}`, subject, shown, by, note];
    }),
  );
}
