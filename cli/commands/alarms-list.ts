import { type AlarmFilter, alarmHistory, countAlarms, listAlarms } from '../../alarms/list.js';
import { ALARM_STATES, type AlarmState } from '../../schemas/alarm.js';
import { CupelError } from '../../schemas/errors.js';
import { counted } from '../../schemas/labels.js';
import { alarmsTable, eventsTable } from '../alarm-tables.js';
import { type JsonOption, note, report } from '../output.js';
import { withSession } from '../session.js';

interface Options extends JsonOption, Pick<AlarmFilter, 'subject' | 'limit'> {
  state?: string;
  history?: boolean;
}

function statesIn(text: string): AlarmState[] {
  if (text === 'all') return [...ALARM_STATES];
  return text.split(',').map((given) => {
    const state = ALARM_STATES.find((known) => known === given.trim());
    if (state) return state;
    throw new CupelError('usage', `There is no state ${given}. Choose from: ${ALARM_STATES.join(', ')}, all.`);
  });
}

export async function run(of: string | undefined, options: Options): Promise<void> {
  const [pipeline, rule] = of?.split('.') ?? [];
  const states = options.state === undefined ? undefined : statesIn(options.state);
  const filter = { pipeline, rule, states, subject: options.subject, limit: options.limit };
  await withSession(async ({ warehouse, catalog }) => {
    const rules = pipeline === undefined ? [] : (await catalog.pipeline(pipeline)).alarms.map(({ name }) => name);
    if (rule !== undefined && !rules.includes(rule))
      note(`${pipeline} has no rule ${rule} now. It has: ${rules.join(', ')}.`);
    if (options.history) {
      const events = await alarmHistory(warehouse, filter);
      return report(options, events, () => (events.length > 0 ? eventsTable(events) : 'No alarm has changed.'));
    }
    const alarms = await listAlarms(warehouse, filter);
    report(options, alarms, () => (alarms.length > 0 ? alarmsTable(alarms) : 'There are no alarms.'));
    if (alarms.length !== options.limit) return;
    const counts = await countAlarms(warehouse, filter);
    const total = Object.values(counts).reduce((sum, count) => sum + count, states ? 0 : -counts.normal);
    if (total > alarms.length) note(`These are ${alarms.length} of ${counted(total, 'alarm')}; --limit shows more.`);
  });
}
