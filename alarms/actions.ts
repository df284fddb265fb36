/** What an operator does to an alarm. Each needs only ClickHouse; a stream worker then sends the event out. */
import { setTimeout as sleep } from 'node:timers/promises';
import { ALARM_STATES, type Alarm } from '../schemas/alarm.js';
import { DAY } from '../schemas/duration.js';
import { CupelError } from '../schemas/errors.js';
import { literal } from '../warehouse/sql.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { entriesWhere, headOf } from './ledger.js';
import type { Input } from './life-cycle.js';
import { listAlarms } from './list.js';
import { Turn, TurnLost } from './turn.js';

export interface Actor {
  /** The person's name. */
  by: string;
  note?: string;
}

const LONGEST_SHELF_DAYS = 30;
const ATTEMPTS = 100;

/** An alarm that needs no acknowledgement is returned as it is. */
export function acknowledge(warehouse: Warehouse, id: string, actor: Actor): Promise<Alarm> {
  return act(warehouse, id, actor, () => ({ kind: 'acknowledge' }));
}

/** For `seconds` from now, also if it is shelved already. */
export async function shelve(warehouse: Warehouse, id: string, seconds: number, actor: Actor): Promise<Alarm> {
  if (!(seconds >= 1 && seconds <= LONGEST_SHELF_DAYS * DAY)) {
    throw new CupelError('usage', `An alarm can be shelved for 1 second to ${LONGEST_SHELF_DAYS} days.`);
  }
  return act(warehouse, id, actor, (now) => ({ kind: 'shelve', until: now + Math.round(seconds * 1e6) }));
}

/** An alarm that is not shelved is returned as it is. */
export function unshelve(warehouse: Warehouse, id: string, actor: Actor): Promise<Alarm> {
  return act(warehouse, id, actor, () => ({ kind: 'unshelve' }));
}

async function act(warehouse: Warehouse, id: string, actor: Actor, input: (now: number) => Input): Promise<Alarm> {
  const [by, note] = [actor.by.trim(), actor.note?.trim() ?? ''];
  if (!by || by.length > 100) throw new CupelError('usage', 'Say who does this, in 1 to 100 characters.');
  if (note.length > 1000) throw new CupelError('usage', 'A note can have up to 1,000 characters.');
  const [known] = await listAlarms(warehouse, { alarm: id, states: [...ALARM_STATES] });
  if (!known) throw new CupelError('usage', `There is no alarm ${id}. \`cupel alarms\` lists them with their ids.`);

  const { pipeline, rule, subject } = known;
  const which = `subject = ${literal(subject)} AND rule = ${literal(rule)}`;
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const turn = new Turn(warehouse, await headOf(warehouse, pipeline));
    const [entry] = await entriesWhere(warehouse, pipeline, which);
    const after = entry && turn.apply(entry, input(turn.head.now), { by, note });
    try {
      if (!turn.isEmpty) await turn.commit();
      return after?.alarm ?? known;
    } catch (error) {
      if (!(error instanceof TurnLost)) throw error;
      await sleep(Math.random() * 10 * Math.min(attempt, 10));
    }
  }
  throw new CupelError('unavailable', `The alarms of ${pipeline} are changing too fast to get a turn. Try again.`);
}
