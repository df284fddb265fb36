/** The counts and means that pass from `hourly` to the daily models. */

/** Column → which readings it counts, and its description. */
const COUNTS = {
  readings: ['true', 'How many readings there were'],
  leak_count: ['methane_leak_detected', 'Readings with the leak flag'],
  safety_violations: ['safety_threshold_exceeded', 'Readings with the safety flag'],
  high_risk_readings: ["risk_level = 'High'", 'Readings of high risk'],
  medium_risk_readings: ["risk_level = 'Medium'", 'Readings of medium risk'],
  running_readings: ["unit_status = 'Running'", 'Readings with the status Running'],
  maintenance_readings: ["unit_status = 'Maintenance'", 'Readings with the status Maintenance'],
  shutdown_readings: ["unit_status = 'Shutdown'", 'Readings with the status Shutdown'],
  idle_readings: ["unit_status = 'Idle'", 'Readings with the status Idle'],
  outliers: ['outlier_flag', 'Readings with the outlier flag'],
} as const;

const counts = Object.entries(COUNTS);

export const COUNT_COLUMNS = Object.fromEntries(counts.map(([name, [, description]]) => [name, description]));
export const COUNTS_OF_READINGS = counts
  .map(([name, [when]]) => `countIf(ifNull(${when}, false)) AS ${name}`)
  .join(', ');
export const SUMS_OF_COUNTS = counts.map(([name]) => `sum(${name}) AS ${name}`).join(', ');

/** The name in gold → silver's column, and what it holds. */
const MEANS = {
  gas_ppm: ['gas_concentration_ppm', 'gas concentration, ppm'],
  temperature_celsius: ['temperature_celsius', 'temperature, °C'],
  pressure_bar: ['pressure_bar', 'pressure, bar'],
  power_consumption_kw: ['power_consumption_kw', 'power, kW'],
  wind_speed_m_s: ['wind_speed_m_s', 'wind speed, m/s'],
  ambient_temperature_celsius: ['ambient_temperature_celsius', 'air temperature, °C'],
  ambient_humidity_percent: ['ambient_humidity_percent', 'relative humidity, %'],
} as const;

const means = Object.entries(MEANS);

export const MEAN_PART_COLUMNS = Object.fromEntries(
  means.flatMap(([name, [, what]]) => [
    [`${name}_sum`, `The sum of ${what}`],
    [`${name}_count`, 'How many values that sum has'],
  ]),
);
export const MEAN_PARTS = means
  .map(([name, [column]]) => `sum(${column}) AS ${name}_sum, count(${column}) AS ${name}_count`)
  .join(', ');

export const MEAN_COLUMNS = Object.fromEntries(means.map(([name, [, what]]) => [`avg_${name}`, `Mean ${what}`]));
export const MEANS_OF_PARTS = means.map(([name]) => `sum(${name}_sum) / sum(${name}_count) AS avg_${name}`).join(', ');
