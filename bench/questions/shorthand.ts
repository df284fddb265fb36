/** Tables and conditions that the questions' SQL names again and again. */
export const BEACH = 'silver.beaches_measurements';
export const DAY = "toDate(measured_at, 'America/Chicago')";
export const ROOM = 'silver.climate_readings';
export const GAS = 'silver.emissions_readings';
export const LOGS = 'silver.factory_production';
export const REPAIRS = 'silver.factory_maintenance';
export const RUNS = 'silver.refinery_production';
export const lastWeek = (time: string): string => `toDate(${time}) BETWEEN '2026-03-09' AND '2026-03-15'`;
