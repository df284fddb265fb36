import { source, word, z } from 'cupel';

const measure = (description: string): z.ZodType => z.number().nullish().describe(description);
const flag = (description: string): z.ZodType => z.boolean().nullish().describe(description);

export const readings = source({
  description: 'What each sensor reported. A device sends 0 for what it does not measure',
  schema: z.object({
    timestamp: z.iso.datetime().describe('When it measured'),
    facility_id: z.int().describe('The facility'),
    facility_name: z.string().nullish().describe("The facility's name"),
    sensor_id: z.int().describe('The sensor. Ids repeat across facilities'),
    sensor_type: word('Gas Detector', 'Temperature', 'Pressure', 'Wind')
      .nullish()
      .describe('Gas Detector, Temperature, Pressure or Wind'),
    gas_type: word('CH4', 'H2S', 'CO2', 'VOCs', 'None').nullish(),
    gas_concentration_ppm: measure('Gas concentration, ppm'),
    emission_rate_kg_h: measure('Emission rate, kg/h'),
    methane_leak_detected: flag('Set by the device at CH4 over 500 ppm'),
    h2s_alert_level: z.int().nullish().describe('0 to 3. The device sets 3 at H2S over 30 ppm'),
    temperature_celsius: measure("The unit's temperature, °C"),
    pressure_bar: measure('Pressure, bar'),
    unit_status: word('Running', 'Maintenance', 'Shutdown', 'Idle')
      .nullish()
      .describe('Running, Maintenance, Shutdown or Idle'),
    maintenance_required: flag('Set by the device'),
    power_consumption_kw: measure("The unit's power, kW"),
    wind_speed_m_s: measure('Wind speed, m/s'),
    wind_direction_deg: measure('Wind direction, degrees'),
    ambient_temperature_celsius: measure('Air temperature, °C'),
    ambient_humidity_percent: measure('Relative humidity, %'),
    safety_threshold_exceeded: flag('Set by the device at any gas over 500 ppm or pressure over 95 bar'),
  }),
  key: ['facility_id', 'sensor_id', 'timestamp'],
  time: 'timestamp',
  warn: {
    'the H2S level is not 0 to 3': 'h2s_alert_level NOT BETWEEN 0 AND 3',
    'the emission rate is negative': 'emission_rate_kg_h < 0',
    'the unit status is not a known one': "unit_status NOT IN ('Running', 'Maintenance', 'Shutdown', 'Idle')",
  },
  derive: {
    gas_type: { sql: "ifNull(gas_type, 'None')", description: 'CH4, H2S, CO2, VOCs or None' },
    risk_level: {
      sql: "multiIf(methane_leak_detected OR h2s_alert_level > 2, 'High', h2s_alert_level > 0, 'Medium', 'Low')",
      description: 'High with a methane leak or an H2S level over 2; else Medium with an H2S level over 0; else Low',
    },
    outlier_flag: {
      sql: 'toBool(ifNull(gas_concentration_ppm > 500 OR temperature_celsius > 100 OR pressure_bar > 100, false))',
      description: 'Gas over 500 ppm, temperature over 100 °C or pressure over 100 bar',
    },
  },
  stats: {
    rows: 'count()',
    outliers: 'countIf(outlier_flag)',
    facilities: 'uniqExact(facility_id)',
    sensors: 'uniqExact(facility_id, sensor_id)',
  },
});
