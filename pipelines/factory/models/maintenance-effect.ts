import { model } from 'cupel';

/** Rates are over units and means over readings, so that a thin day weighs no more than it should. */
function figures(side: 'before' | 'after'): string {
  const sum = (value: string): string => `sumIf(${value}, shift ${side === 'before' ? '<' : '>'} 0)`;
  return `
    ${sum('total_defective_units')} / nullIf(${sum('total_units_produced')}, 0) AS defect_rate_${side},
    ${sum('avg_vibration_level * vibration_readings')} / ${sum('vibration_readings')} AS vibration_${side},
    ${sum('avg_temp_celsius * temperature_readings')} / ${sum('temperature_readings')} AS temperature_${side}`;
}

export const maintenanceEffect = model({
  description: 'Each maintenance event, with the three days before its day and the three after',
  grain: 'maintenance_id',
  time: 'timestamp',
  slice: 'day',
  inputs: ['maintenance', { from: 'machine_daily', lookBack: '3 days', lookAhead: '3 days' }],
  columns: {
    maintenance_id: 'The event',
    machine: 'The machine',
    timestamp: 'When it took place',
    maintenance_type: 'Scheduled, Unscheduled or Emergency',
    duration_minutes: 'How long it took, minutes',
    cost: 'What it cost',
    operator_id: 'Who did it',
    operator_name: 'Their name at the time',
    defect_rate_before: 'Defective ÷ produced in the three days before',
    vibration_before: 'Mean vibration in the three days before',
    temperature_before: 'Mean temperature in the three days before, °C',
    defect_rate_after: 'Defective ÷ produced in the three days after',
    vibration_after: 'Mean vibration in the three days after',
    temperature_after: 'Mean temperature in the three days after, °C',
  },
  audits: {
    'every event is here': { total: 'count()', equals: 'count()', of: 'maintenance' },
    'a defect rate is a share': {
      never: 'defect_rate_before NOT BETWEEN 0 AND 1 OR defect_rate_after NOT BETWEEN 0 AND 1',
    },
  },
  sql: `
    SELECT
      maintenance_id, machine, timestamp, maintenance_type, duration_minutes, cost, operator_id, operator_name,
      ${figures('before')},
      ${figures('after')}
    FROM (SELECT *, arrayJoin([-3, -2, -1, 1, 2, 3]) AS shift, toDate32(timestamp) + shift AS date FROM maintenance) AS events
    LEFT JOIN machine_daily USING (machine, date)
    GROUP BY maintenance_id, machine, timestamp, maintenance_type, duration_minutes, cost, operator_id, operator_name`,
});
