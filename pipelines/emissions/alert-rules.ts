/** `when`, `value` and `message` are SQL over the columns of silver's `readings`. */
export interface AlertRule {
  type: string;
  /** A reading matches if this holds and its value is `above`. NULL, where a value is missing, is no match. */
  when?: string;
  above?: number;
  severity: number;
  value: string;
  message: string;
}

const amount = (column: string, unit: string): string =>
  `ifNull(concat(toString(${column}), ' ${unit}'), 'an unknown level')`;

const GAS = amount('gas_concentration_ppm', 'ppm');

/** Every rule that matches raises an alert. The first match is the reading's headline. */
export const RULES: AlertRule[] = [
  {
    type: 'Methane Leak',
    when: 'methane_leak_detected',
    severity: 5,
    value: 'gas_concentration_ppm',
    message: `concat('Methane leak at ', ${GAS})`,
  },
  {
    type: 'Safety Threshold',
    when: 'safety_threshold_exceeded',
    severity: 5,
    value: "if(sensor_type = 'Pressure', pressure_bar, gas_concentration_ppm)",
    message: `concat('Safety threshold exceeded at ', if(sensor_type = 'Pressure', ${amount('pressure_bar', 'bar')}, ${GAS}))`,
  },
  {
    type: 'H2S High Level',
    above: 0,
    severity: 4,
    value: 'h2s_alert_level',
    message: "concat('H2S at alert level ', toString(h2s_alert_level))",
  },
  {
    type: 'High Temperature',
    above: 90,
    severity: 3,
    value: 'temperature_celsius',
    message: `concat('High temperature of ', ${amount('temperature_celsius', '°C')})`,
  },
  {
    type: 'High CO2',
    when: "gas_type = 'CO2'",
    above: 1000,
    severity: 3,
    value: 'gas_concentration_ppm',
    message: `concat('High CO2 of ', ${GAS})`,
  },
  {
    type: 'High Wind Speed',
    above: 12,
    severity: 2,
    value: 'wind_speed_m_s',
    message: `concat('High wind of ', ${amount('wind_speed_m_s', 'm/s')})`,
  },
  {
    type: 'Maintenance Required',
    when: 'maintenance_required',
    severity: 1,
    value: 'NULL',
    message: "'The device asks for maintenance'",
  },
];

type Condition = AlertRule & { when: string };

/** The rules, each with its whole condition in `when`. */
export const ALERT_RULES: Condition[] = RULES.map((rule) => ({
  ...rule,
  when: [rule.when, rule.above !== undefined && `${rule.value} > ${rule.above}`].filter(Boolean).join(' AND '),
}));

/** An array of one SQL expression for each rule, in their order. */
export function perRule(sql: (rule: Condition) => string | number): string {
  return `[${ALERT_RULES.map(sql).join(', ')}]`;
}

/** For each rule, 1 if the reading matches it, else 0. */
export const MATCHES = perRule(({ when }) => `if(${when}, 1, 0)`);
