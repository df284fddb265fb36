import type { GroupingDefinitions, MetricDefinitions } from 'cupel';

export const groupings: GroupingDefinitions = {
  beach: { column: 'beach_name', synonyms: ['sensor', 'site', 'location', 'where'] },
  battery_status: { column: 'battery_status' },
};

/** Means are over readings, so they read the measurements and not the days. */
const from = 'fact_measurements';

export const metrics: MetricDefinitions = {
  water_temperature: {
    from,
    sql: 'avg(water_temperature_celsius)',
    unit: '°C',
    synonyms: ['temperature', 'temp', 'warm', 'hot', 'lake temperature', 'water temp'],
    opposites: ['cold', 'cool', 'chilly'],
  },
  max_water_temperature: {
    from,
    sql: 'max(water_temperature_celsius)',
    label: 'Highest water temperature',
    unit: '°C',
  },
  min_water_temperature: { from, sql: 'min(water_temperature_celsius)', label: 'Lowest water temperature', unit: '°C' },
  turbidity: {
    from,
    sql: 'avg(turbidity_ntu)',
    unit: 'NTU',
    good: 'low',
    synonyms: ['murky', 'cloudiness', 'turbid', 'cloudy', 'muddy', 'dirty', 'murky water', 'murkiness'],
    opposites: ['clear', 'clean'],
  },
  max_turbidity: { from, sql: 'max(turbidity_ntu)', label: 'Highest turbidity', unit: 'NTU', good: 'low' },
  wave_height: {
    from,
    sql: 'avg(wave_height_meters)',
    unit: 'm',
    good: 'low',
    synonyms: ['waves', 'rough', 'surf', 'wave size', 'choppy', 'wavy', 'tall waves', 'high waves', 'big waves'],
    opposites: ['calm'],
  },
  max_wave_height: { from, sql: 'max(wave_height_meters)', label: 'Highest wave', unit: 'm', good: 'low' },
  wave_period: { from, sql: 'avg(wave_period_seconds)', unit: 's' },
  transducer_depth: { from, sql: 'avg(transducer_depth_meters)', unit: 'm', synonyms: ['depth'] },
  battery_voltage: {
    from,
    sql: 'avg(battery_life_voltage)',
    unit: 'V',
    good: 'high',
    synonyms: ['battery', 'battery life', 'voltage'],
  },
  low_battery_readings: {
    from,
    sql: "countIf(ifNull(battery_status = 'low', false))",
    label: 'Low-battery readings',
    good: 'low',
  },
  low_batteries: {
    from: 'status',
    where: "battery_status = 'low'",
    sql: 'count()',
    good: 'low',
    synonyms: [
      'need a new battery',
      'battery running low',
      'low on battery',
      'flat battery',
      'battery needs replacing',
      'need batteries changed',
      'need batteries replaced',
      'need charging',
      'weak battery',
      'dead battery',
    ],
    list: {
      columns: { beach_name: '', battery_life_voltage: 'V', measured_at: '' },
      order: 'battery_life_voltage, beach_name',
      each: ['beach'],
    },
  },
  low_battery_rate: {
    from,
    sql: "countIf(battery_status = 'low') / count(battery_status)",
    label: 'Share of low-battery readings',
    unit: 'fraction',
    good: 'low',
    synonyms: ['low battery share'],
  },
  readings: { from, sql: 'count()', synonyms: ['measurements', 'samples', 'readings taken'] },
  beaches: { from, sql: 'uniqExact(beach_name)', label: 'Beaches reporting' },
  conditions: {
    from: 'status',
    sql: 'count()',
    label: 'Latest conditions',
    description: 'Beaches with a reading',
    synonyms: ['state', 'status', 'water quality', 'water conditions', 'latest readings'],
    list: {
      columns: {
        beach_name: '',
        water_temperature_celsius: '°C',
        turbidity_ntu: 'NTU',
        wave_height_meters: 'm',
        measured_at: '',
        battery_status: '',
        stuck_measures: '',
      },
      order: 'beach_name',
      each: ['beach'],
    },
  },
  stuck_measures: {
    from: 'status',
    sql: 'sum(length(stuck_measures))',
    description: 'Measures that have had one value for their last 24 readings',
    good: 'low',
    synonyms: ['stuck', 'stuck sensors', 'frozen'],
    list: {
      where: 'notEmpty(stuck_measures)',
      columns: { beach_name: '', stuck_measures: '', measured_at: '' },
      order: 'beach_name',
      each: ['beach'],
    },
  },
};
