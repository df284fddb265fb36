import { type AlarmDefinition, alarm } from 'cupel';
import { RULES } from './alert-rules.js';

/** The rules that `alerts` is built from, each named for its type: Methane Leak is `methane_leak`. */
export const alarms: Record<string, AlarmDefinition> = Object.fromEntries(
  RULES.map(({ type, ...rule }) => [
    type.toLowerCase().replaceAll(' ', '_'),
    alarm({
      ...rule,
      title: type,
      source: 'readings',
      subject: ['facility_id', 'sensor_id'],
      labels: { facility_name: 'facility_name', sensor_type: 'sensor_type', gas_type: 'gas_type' },
      recent: '15 minutes',
    }),
  ]),
);
