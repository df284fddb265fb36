import { model } from 'cupel';
import { ALERT_RULES, MATCHES, perRule } from '../alert-rules.js';

export const alerts = model({
  description: 'An alert for each rule that a reading matches',
  grain: ['facility_id', 'sensor_id', 'timestamp', 'alert_type'],
  time: 'timestamp',
  inputs: ['readings'],
  columns: {
    facility_id: 'The facility',
    facility_name: 'Its name in the reading',
    sensor_id: 'The sensor',
    sensor_type: 'Its type',
    gas_type: 'Its gas, or None',
    timestamp: 'The time of the reading',
    alert_type: 'The rule',
    severity: 'From 1 to 5, the worst',
    alert_value: 'The value that the rule is about',
    alert_message: 'What happened, in words',
    is_headline: 'This is the first rule that the reading matches',
  },
  audits: {
    'every match raises an alert': {
      total: 'count()',
      equals: ALERT_RULES.map(({ when }) => `count(if(${when}, 1, NULL))`).join(' + '),
      of: 'readings',
    },
    'a reading has one headline': `
      SELECT facility_id, sensor_id, timestamp FROM built GROUP BY ALL HAVING countIf(is_headline) != 1`,
  },
  sql: `
    SELECT
      facility_id, facility_name, sensor_id, sensor_type, gas_type, timestamp,
      ${perRule(({ type }) => `'${type}'`)}[rule] AS alert_type,
      ${perRule(({ severity }) => severity)}[rule] AS severity,
      ${perRule(({ value }) => `CAST(${value}, 'Nullable(Float64)')`)}[rule] AS alert_value,
      ${perRule(({ message }) => message)}[rule] AS alert_message,
      toBool(rule = indexOf(matches, 1)) AS is_headline
    FROM (SELECT *, ${MATCHES} AS matches FROM readings WHERE has(matches, 1))
    ARRAY JOIN arrayFilter(position -> matches[position] = 1, arrayEnumerate(matches)) AS rule`,
});
