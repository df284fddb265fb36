/** Events go out after they are stored. They are numbered in turns, so a channel needs only the last that it sent. */
import type { AlarmEvent, WebhookFormat } from '../schemas/alarm.js';
import { literal } from '../warehouse/sql.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { LEDGER, rowsOf } from './ledger.js';

export type Channel = 'nats' | WebhookFormat;

/** What a shelved alarm's condition does is stored, and nobody is told. */
export function isAnnounced({ state, change }: AlarmEvent): boolean {
  return state !== 'shelved' || change === 'shelved';
}

export async function eventsAfter(
  warehouse: Warehouse,
  pipeline: string,
  sent: number,
  limit: number,
): Promise<AlarmEvent[]> {
  const shown = await warehouse.values<string>(
    `SELECT shown FROM ${LEDGER} WHERE ${rowsOf(pipeline, 'event')} AND n > ${sent} AND n <= ${sent + limit} ORDER BY n`,
  );
  return shown.map((text) => JSON.parse(text) as AlarmEvent);
}

export async function lastSent(warehouse: Warehouse, pipeline: string, channel: Channel): Promise<number> {
  const [sent = 0] = await warehouse.values<number>(
    `SELECT max(sent) FROM store.alarm_outbox WHERE pipeline = ${literal(pipeline)} AND channel = ${literal(channel)}`,
  );
  return sent;
}

export async function markSent(warehouse: Warehouse, pipeline: string, channel: Channel, sent: number): Promise<void> {
  await warehouse.insert('store.alarm_outbox', [{ pipeline, channel, sent }]);
}

/** A new channel begins with the events that come after this call. */
export async function openChannel(warehouse: Warehouse, channel: Channel): Promise<void> {
  if ((await lastSent(warehouse, '', channel)) === 0) await markSent(warehouse, '', channel, await warehouse.now());
}

/** The webhooks that are behind, each with the number of its pipeline's events. */
export function unsentEvents(
  warehouse: Warehouse,
  formats: WebhookFormat[],
): Promise<{ pipeline: string; format: WebhookFormat; events: number }[]> {
  return warehouse.rows(`
    SELECT pipeline, format, events
    FROM (SELECT pipeline, max(n) AS events FROM ${LEDGER} WHERE kind = 'event' GROUP BY pipeline)
    ARRAY JOIN ${literal(formats)} AS format
    WHERE (pipeline, format, events) NOT IN (SELECT pipeline, channel, sent FROM store.alarm_outbox)`);
}
