/**
 * Pearson's r in two steps: centred moments for each row of `hourly`, then their merge (Chan's formula).
 * Plain sums of squares would cancel, and give a constant series a correlation made of rounding.
 */

/** What the emission rate is set against → silver's column. */
export const WEATHER = {
  wind_speed: 'wind_speed_m_s',
  ambient_temperature: 'ambient_temperature_celsius',
  ambient_humidity: 'ambient_humidity_percent',
};

export function momentColumns(name: string): Record<string, string> {
  const what = name.replace('_', ' ');
  return {
    [`${name}_pairs`]: `Gas detector readings with both an emission rate (x) and ${what} (y)`,
    [`${name}_x`]: 'The mean of x over them',
    [`${name}_y`]: 'The mean of y',
    [`${name}_xx`]: 'The variance of x',
    [`${name}_yy`]: 'The variance of y',
    [`${name}_xy`]: 'The covariance of x and y',
  };
}

/** Aggregates over readings. A constant gets its exact mean and a variance of exactly 0, which the merge relies on. */
export function moments(name: string, column: string): string {
  const paired = `sensor_type = 'Gas Detector' AND emission_rate_kg_h IS NOT NULL AND ${column} IS NOT NULL`;
  const [x, y] = [`if(${paired}, emission_rate_kg_h, NULL)`, `if(${paired}, ${column}, NULL)`];
  const constant = (value: string): string => `min(${value}) = max(${value})`;
  return `
    count(${x}) AS ${name}_pairs,
    if(${constant(x)}, min(${x}), avg(${x})) AS ${name}_x,
    if(${constant(y)}, min(${y}), avg(${y})) AS ${name}_y,
    if(${constant(x)}, 0, varPopStable(${x})) AS ${name}_xx,
    if(${constant(y)}, 0, varPopStable(${y})) AS ${name}_yy,
    if(${constant(x)} OR ${constant(y)}, 0, covarPopStable(${x}, ${y})) AS ${name}_xy`;
}

/** Window functions over `hourly`: how far each row's means lie from those of all rows in `window`. */
export function deviations(name: string, window: string): string {
  const deviation = (axis: string): string =>
    `${name}_${axis} - sum(${name}_pairs * ${name}_${axis}) OVER ${window} / sum(${name}_pairs) OVER ${window} AS ${name}_d${axis}`;
  return `${deviation('x')}, ${deviation('y')}`;
}

/** An aggregate over `hourly` with its deviations. */
export function pearson(name: string): string {
  const merged = (a: string, b: string): string =>
    `sum(${name}_pairs * (${name}_${a}${b} + ${name}_d${a} * ${name}_d${b}))`;
  const varies = (a: string): string => `(max(${name}_${a}${a}) > 0 OR min(${name}_${a}) < max(${name}_${a}))`;
  return `if(${varies('x')} AND ${varies('y')}, ${merged('x', 'y')} / sqrt(${merged('x', 'x')} * ${merged('y', 'y')}), NULL)`;
}
