import type { GroupingDefinitions, MetricDefinitions } from 'cupel';

export const groupings: GroupingDefinitions = {
  machine: { column: 'machine', synonyms: ['equipment'] },
  operator: {
    column: 'operator_name',
    key: 'operator_id',
    from: 'operators',
    synonyms: ['worker', 'technician', 'who'],
  },
  product: { column: 'product_type', synonyms: ['product type'] },
  maintenance_type: {
    column: 'maintenance_type',
    synonyms: ['kind of maintenance', 'type', 'kind'],
    values: { Scheduled: ['planned'], Unscheduled: ['unplanned'] },
  },
  status: { column: 'status_flag' },
};

const DEFECT_RATE = 'sum(total_defective_units) / sum(total_units_produced)';
const LOGGED_DEFECT_RATE = 'sum(defective_units) / sum(units_produced)';

const around = (figure: string, label: string, unit: string): MetricDefinitions =>
  Object.fromEntries(
    ['before', 'after'].map((side) => [
      `${figure}_${side}`,
      {
        from: 'maintenance_effect',
        // Only events that have both sides, so that the two can be compared.
        sql: `avgIf(${figure}_${side}, ${figure}_before IS NOT NULL AND ${figure}_after IS NOT NULL)`,
        label: `${label} ${side} maintenance`,
        relates: [
          ['maintenance', 'repairs'],
          [label, ...(figure === 'defect_rate' ? ['defects'] : [])],
        ],
        description: `Over the three days ${side} an event. Each event counts once`,
        unit,
        good: 'low',
      },
    ]),
  );

const withDefects = (column: string, what: string): MetricDefinitions[string] => ({
  from: 'machine_daily',
  sql: `corrStable(${column}, defect_rate)`,
  label: `Correlation of ${what} and defects`,
  relates: [[what], ['defects', 'defect rate']],
  description: "Pearson's r over machine-days",
});

export const metrics: MetricDefinitions = {
  units_produced: {
    from: 'machine_daily',
    sql: 'sum(total_units_produced)',
    finer: { production: 'sum(units_produced)' },
    unit: 'units',
    good: 'high',
    synonyms: [
      'production',
      'output',
      'units',
      'productive',
      'produce',
      'make',
      'units made',
      'parts',
      'parts made',
      'parts produced',
      'items produced',
    ],
  },
  defective_units: {
    from: 'machine_daily',
    sql: 'sum(total_defective_units)',
    finer: { production: 'sum(defective_units)' },
    unit: 'units',
    good: 'low',
    synonyms: [
      'defects',
      'scrap',
      'defects produced',
      'defective units made',
      'defective parts',
      'faulty units',
      'bad parts',
      'rejects',
    ],
  },
  defect_rate: {
    from: 'machine_daily',
    sql: DEFECT_RATE,
    finer: { production: LOGGED_DEFECT_RATE },
    unit: 'fraction',
    good: 'low',
    synonyms: ['scrap rate', 'defective rate', 'reject rate', 'share of defective units'],
  },
  production_yield: {
    from: 'machine_daily',
    sql: `1 - ${DEFECT_RATE}`,
    finer: { production: `1 - ${LOGGED_DEFECT_RATE}` },
    label: 'Yield',
    unit: 'fraction',
    good: 'high',
    synonyms: ['efficiency', 'efficient', 'quality'],
    opposites: ['inefficient'],
  },
  production_logs: { from: 'production', sql: 'count()', synonyms: ['logs', 'production runs'] },

  temperature: {
    from: 'machine_daily',
    sql: 'sum(avg_temp_celsius * temperature_readings) / sum(temperature_readings)',
    finer: { sensors: 'avg(temperature_celsius)' },
    unit: '°C',
    good: 'low',
    synonyms: ['temp', 'hot', 'warm', 'run hot'],
    opposites: ['cold', 'cool'],
  },
  max_temperature: {
    from: 'sensors',
    sql: 'max(temperature_celsius)',
    label: 'Highest temperature',
    unit: '°C',
    good: 'low',
  },
  vibration: {
    from: 'machine_daily',
    sql: 'sum(avg_vibration_level * vibration_readings) / sum(vibration_readings)',
    finer: { sensors: 'avg(vibration_level)' },
    unit: 'level',
    good: 'low',
    synonyms: ['vibration level', 'vibrate', 'shake'],
  },
  power: { from: 'sensors', sql: 'avg(power_kw)', unit: 'kW', synonyms: ['power draw', 'power consumption'] },
  energy: {
    from: 'machine_daily',
    sql: 'sum(estimated_energy_kwh)',
    description: "Estimated as each day's mean power × 24 hours",
    unit: 'kWh',
    good: 'low',
    synonyms: [
      'energy use',
      'electricity',
      'energy consumption',
      'energy used',
      'energy usage',
      'electricity consumed',
    ],
  },
  downtime: {
    from: 'machine_daily',
    sql: 'sum(downtime_count)',
    finer: { sensors: "countIf(ifNull(status_flag, '') = 'Stopped')" },
    description: 'Readings with the status Stopped',
    unit: 'readings',
    good: 'low',
    synonyms: ['stops', 'stoppages', 'down', 'stop'],
  },
  sensor_readings: {
    from: 'machine_daily',
    sql: 'sum(sensor_readings)',
    finer: { sensors: 'count()' },
    synonyms: ['readings'],
  },

  maintenance_events: {
    from: 'maintenance',
    sql: 'count()',
    good: 'low',
    synonyms: [
      'maintenance',
      'repairs',
      'services',
      'maintained',
      'maintenance jobs',
      'maintenance visits',
      'repairs needed',
    ],
  },
  maintenance_cost: {
    from: 'maintenance',
    sql: 'sum(cost)',
    good: 'low',
    synonyms: [
      'cost',
      'spend',
      'expensive',
      'maintenance spending',
      'repair cost',
      'costly',
      'money spent',
      'cost to maintain',
    ],
    opposites: ['cheap'],
  },
  cost_per_event: {
    from: 'maintenance',
    sql: 'avg(cost)',
    label: 'Mean maintenance cost',
    good: 'low',
    synonyms: ['cost per repair'],
  },
  maintenance_minutes: {
    from: 'maintenance',
    sql: 'sum(duration_minutes)',
    label: 'Maintenance time',
    unit: 'min',
    good: 'low',
    synonyms: ['maintenance duration', 'repair time', 'time spent on maintenance', 'how long', 'maintenance takes'],
  },
  minutes_per_event: {
    from: 'maintenance',
    sql: 'avg(duration_minutes)',
    label: 'Mean maintenance duration',
    unit: 'min',
    good: 'low',
    synonyms: ['mean repair time'],
  },
  ...around('defect_rate', 'Defect rate', 'fraction'),
  ...around('vibration', 'Vibration', 'level'),
  ...around('temperature', 'Temperature', '°C'),

  vibration_defect_r: withDefects('avg_vibration_level', 'vibration'),
  temperature_defect_r: withDefects('avg_temp_celsius', 'temperature'),
  power_defect_r: withDefects('avg_power_kw', 'power'),
};
