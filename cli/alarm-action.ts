import { userInfo } from 'node:os';
import type { Actor } from '../alarms/actions.js';
import type { Alarm } from '../schemas/alarm.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { alarmsTable } from './alarm-tables.js';
import { type JsonOption, report } from './output.js';
import { withSession } from './session.js';

export type ActionOptions = JsonOption & Partial<Actor>;

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container's user may have no entry in /etc/passwd.
    return `user ${process.getuid?.()}`;
  }
}

/** Does something to an alarm in the name of `--by` or the user, and prints the alarm as it then is. */
export async function runAction(
  options: ActionOptions,
  action: (warehouse: Warehouse, actor: Actor) => Promise<Alarm>,
): Promise<void> {
  await withSession(async ({ warehouse }) => {
    const alarm = await action(warehouse, { by: options.by ?? loginName(), note: options.note });
    report(options, alarm, () => alarmsTable([alarm]));
  });
}
