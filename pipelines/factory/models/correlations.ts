import { model } from 'cupel';

/** The daily means of a constant differ in their last bits, which must not pass for variation. */
function varies(column: string, where: string): string {
  return `maxIf(${column}, ${where}) - minIf(${column}, ${where}) > 1e-10 * maxIf(abs(${column}), ${where})`;
}

function againstDefects(column: string): string {
  const paired = `${column} IS NOT NULL AND defect_rate IS NOT NULL`;
  return `if(${varies(column, paired)} AND ${varies('defect_rate', paired)}, corrStable(${column}, defect_rate), NULL)`;
}

export const correlations = model({
  description: "How each machine's daily defect rate goes with its vibration, temperature and power",
  grain: 'machine',
  slice: 'whole',
  inputs: ['machine_daily'],
  columns: {
    machine: 'The machine',
    days: 'Days with both sensor readings and a defect rate',
    vibration_defect_r: "Pearson's r with mean vibration. NULL where either never varies",
    temperature_defect_r: "Pearson's r with mean temperature",
    power_defect_r: "Pearson's r with mean power",
  },
  audits: {
    'every machine is here': { total: 'count()', equals: 'uniqExact(machine)', of: 'machine_daily' },
    'r lies between -1 and 1': {
      never:
        'abs(vibration_defect_r) > 1.000001 OR abs(temperature_defect_r) > 1.000001 OR abs(power_defect_r) > 1.000001',
    },
  },
  sql: `
    SELECT
      machine,
      countIf(sensor_readings IS NOT NULL AND defect_rate IS NOT NULL) AS days,
      ${againstDefects('avg_vibration_level')} AS vibration_defect_r,
      ${againstDefects('avg_temp_celsius')} AS temperature_defect_r,
      ${againstDefects('avg_power_kw')} AS power_defect_r
    FROM machine_daily
    GROUP BY machine`,
});
