/** What `daily` and `monthly` both say of a beach's readings. */
export const SUMMARY_COLUMNS = {
  readings: 'How many readings there were',
  avg_water_temperature_celsius: 'Mean water temperature, °C',
  avg_turbidity_ntu: 'Mean turbidity, NTU',
  max_turbidity_ntu: 'Greatest turbidity, NTU',
  avg_wave_height_meters: 'Mean wave height, m',
  max_wave_height_meters: 'Greatest wave height, m',
  low_battery_readings: 'Readings with a battery under 12 V',
};

export const SUMMARY = `
  count() AS readings,
  avg(water_temperature_celsius) AS avg_water_temperature_celsius,
  avg(turbidity_ntu) AS avg_turbidity_ntu,
  max(turbidity_ntu) AS max_turbidity_ntu,
  avg(wave_height_meters) AS avg_wave_height_meters,
  max(wave_height_meters) AS max_wave_height_meters,
  countIf(ifNull(battery_status = 'low', false)) AS low_battery_readings`;
