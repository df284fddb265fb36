import type { GroupingDefinitions, MetricDefinitions } from 'cupel';

type Metric = MetricDefinitions[string];

export const groupings: GroupingDefinitions = {
  facility: {
    column: 'facility_name',
    key: 'facility_id',
    from: 'dim_facility',
    synonyms: ['plant', 'site', 'where', 'who'],
  },
  sensor: { column: 'sensor_id', key: ['facility_id', 'sensor_id'], synonyms: ['device', 'detector', 'unit'] },
  sensor_type: { column: 'sensor_type' },
  gas: {
    column: 'gas_type',
    synonyms: ['gas type'],
    values: {
      CH4: ['methane'],
      H2S: ['hydrogen sulfide', 'hydrogen sulphide'],
      CO2: ['carbon dioxide'],
      VOCs: ['VOC'],
    },
  },
  alert_type: { column: 'alert_type', synonyms: ['rule', 'kind of alert', 'type', 'kind'] },
  severity: { column: 'severity' },
  unit_status: { column: 'unit_status', synonyms: ['status'] },
  risk_level: { column: 'risk_level' },
};

/** A count that the daily models keep, of the readings that meet a condition. */
const counted = (column: string, when: string): Metric => ({
  from: 'fact_daily',
  sql: `sum(${column})`,
  finer: { readings: `countIf(ifNull(${when}, false))` },
});

/** A device sends 0 for what it does not measure, so a mean is over the sensors of one type. */
const mean = (part: string, column: string, unit: string, sensorType?: string): Metric => ({
  from: 'hourly',
  finest: 'hour',
  sql: `sum(${part}_sum) / sum(${part}_count)`,
  finer: { readings: `avg(${column})` },
  unit,
  ...(sensorType && { where: `sensor_type = '${sensorType}'`, description: `The mean over ${sensorType} sensors` }),
});

const DETECTORS = "sensor_type = 'Gas Detector'";
const COVERAGE = 'if(sum(expected_seconds) > 0, least(sum(covered_seconds) / sum(expected_seconds), 1), NULL)';

const withWeather = (column: string, what: string, ...synonyms: string[]): Metric => ({
  relates: [
    ['emissions', 'emission rate'],
    ['weather', what, ...synonyms],
  ],
  from: 'readings',
  where: DETECTORS,
  sql: `corrStable(emission_rate_kg_h, ${column})`,
  label: `Correlation of emissions and ${what}`,
  description: "Pearson's r over the gas detectors' readings",
});

export const metrics: MetricDefinitions = {
  emissions: {
    from: 'facility_daily',
    sql: 'sum(emissions_kg)',
    finer: { fact_daily: 'sum(emissions_kg)' },
    unit: 'kg',
    good: 'low',
    with: 'coverage',
    synonyms: [
      'emitted',
      'mass',
      'pollution',
      'emit',
      'emitting',
      'release',
      'pollute',
      'emissions produced',
      'put out',
      'give off',
      'mass emitted',
    ],
    opposites: ['clean'],
  },
  coverage: {
    from: 'facility_daily',
    sql: COVERAGE,
    finer: {
      report_monthly: COVERAGE,
      fact_daily: 'least(sum(covered_seconds) / (86400 * uniqExact(date, facility_id, sensor_id)), 1)',
    },
    description: 'The share of the time that readings cover. By sensor, or by gas and day, of the days with readings',
    unit: 'fraction',
    good: 'high',
  },
  emission_rate: {
    from: 'readings',
    where: DETECTORS,
    sql: 'avg(emission_rate_kg_h)',
    description: 'The mean over gas detectors',
    unit: 'kg/h',
    good: 'low',
  },

  readings: { ...counted('readings', 'true'), synonyms: ['measurements'] },
  leaks: {
    ...counted('leak_count', 'methane_leak_detected'),
    label: 'Methane leaks',
    good: 'low',
    synonyms: ['leak', 'leaky', 'leak count', 'leak events', 'leaking methane', 'leak incidents', 'leak detections'],
  },
  safety_violations: {
    ...counted('safety_violations', 'safety_threshold_exceeded'),
    good: 'low',
    synonyms: ['violations', 'safety threshold exceeded', 'safety breaches'],
  },
  high_risk_readings: {
    ...counted('high_risk_readings', "risk_level = 'High'"),
    label: 'High-risk readings',
    good: 'low',
    synonyms: ['high risk'],
  },
  medium_risk_readings: {
    ...counted('medium_risk_readings', "risk_level = 'Medium'"),
    label: 'Medium-risk readings',
    good: 'low',
  },
  outliers: { ...counted('outliers', 'outlier_flag'), good: 'low' },
  high_risk_rate: {
    from: 'fact_daily',
    sql: 'sum(high_risk_readings) / sum(readings)',
    finer: { readings: "countIf(risk_level = 'High') / count()" },
    label: 'Share of high-risk readings',
    unit: 'fraction',
    good: 'low',
    synonyms: ['risk', 'risky', 'dangerous'],
  },
  uptime: {
    from: 'fact_daily',
    sql: 'sum(running_readings) / sum(readings)',
    finer: { readings: "countIf(unit_status = 'Running') / count()" },
    description: 'The share of readings with the status Running',
    unit: 'fraction',
    good: 'high',
  },
  running_units: {
    from: 'fact_daily',
    sql: 'uniqExactIf((facility_id, sensor_id), running_readings > 0)',
    description: 'Distinct sensors seen Running',
  },
  alerts: { from: 'alerts', sql: 'count()', good: 'low', synonyms: ['alarms', 'incidents'] },

  gas_concentration: {
    ...mean('gas_ppm', 'gas_concentration_ppm', 'ppm', 'Gas Detector'),
    good: 'low',
    synonyms: ['concentration', 'ppm', 'gas level', 'level'],
  },
  max_gas_concentration: {
    from: 'fact_daily',
    sql: 'max(max_gas_ppm)',
    finer: { readings: 'max(gas_concentration_ppm)' },
    label: 'Highest gas concentration',
    unit: 'ppm',
    good: 'low',
  },
  temperature: {
    ...mean('temperature_celsius', 'temperature_celsius', '°C', 'Temperature'),
    synonyms: ['temp', 'hot', 'warm'],
    opposites: ['cold', 'cool'],
  },
  pressure: mean('pressure_bar', 'pressure_bar', 'bar', 'Pressure'),
  power: {
    ...mean('power_consumption_kw', 'power_consumption_kw', 'kW'),
    synonyms: ['power consumption', 'power use', 'power draw'],
  },
  wind_speed: { ...mean('wind_speed_m_s', 'wind_speed_m_s', 'm/s'), synonyms: ['wind', 'windy'] },
  air_temperature: {
    ...mean('ambient_temperature_celsius', 'ambient_temperature_celsius', '°C'),
    synonyms: ['ambient temperature', 'outside temperature'],
  },
  humidity: { ...mean('ambient_humidity_percent', 'ambient_humidity_percent', '%'), synonyms: ['humid'] },
  wind_speed_r: withWeather('wind_speed_m_s', 'wind speed', 'wind'),
  air_temperature_r: withWeather(
    'ambient_temperature_celsius',
    'air temperature',
    'ambient temperature',
    'temperature',
  ),
  humidity_r: withWeather('ambient_humidity_percent', 'humidity'),

  sensors: {
    from: 'sensor_health',
    sql: 'count()',
    synonyms: ['devices'],
    list: {
      columns: {
        facility_name: '',
        sensor_id: '',
        sensor_type: '',
        gas_type: '',
        unit_status: '',
        last_reading_at: '',
      },
      order: 'facility_id, sensor_id',
      each: ['sensor'],
    },
  },
  service_need: {
    from: 'sensor_health',
    sql: 'sum(severity_points_7d)',
    description: "The severities of the alerts in each sensor's last seven days",
    unit: 'points',
    good: 'low',
    synonyms: [
      'need maintenance',
      'need service',
      'service first',
      'should be serviced',
      'need attention',
      'require maintenance',
      'should service first',
      'need servicing',
      'need repair',
      'need fixing',
      'due for maintenance',
      'need to be serviced',
    ],
    list: {
      where: 'severity_points_7d > 0',
      columns: {
        facility_name: '',
        sensor_id: '',
        sensor_type: '',
        service_rank: '',
        severity_points_7d: 'points',
        alerts_7d: '',
        alerts_previous_7d: '',
      },
      order: 'service_rank',
      each: ['sensor'],
    },
  },
  maintenance_flags: {
    from: 'hourly',
    finest: 'hour',
    sql: 'sum(maintenance_flags)',
    finer: { readings: 'countIf(ifNull(maintenance_required, false))' },
    good: 'low',
    synonyms: ['maintenance requests'],
  },
};
