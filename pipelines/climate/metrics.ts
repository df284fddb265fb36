import type { GroupingDefinitions, MetricDefinitions } from 'cupel';

export const groupings: GroupingDefinitions = {
  device: { column: 'device_id', synonyms: ['room', 'sensor', 'where'] },
};

export const metrics: MetricDefinitions = {
  temperature: {
    from: 'readings',
    sql: 'avg(temperature)',
    unit: '°C',
    synonyms: ['temp', 'warm', 'hot'],
    opposites: ['cold', 'cool', 'chilly'],
  },
  max_temperature: { from: 'readings', sql: 'max(temperature)', label: 'Highest temperature', unit: '°C' },
  min_temperature: { from: 'readings', sql: 'min(temperature)', label: 'Lowest temperature', unit: '°C' },
  humidity: {
    from: 'readings',
    sql: 'avg(humidity)',
    unit: '%',
    synonyms: ['humid', 'moisture', 'damp', 'relative humidity'],
    opposites: ['dry'],
  },
  pressure: { from: 'readings', sql: 'avg(pressure)', unit: 'hPa', synonyms: ['air pressure'] },
  readings: { from: 'readings', sql: 'count()', synonyms: ['measurements', 'readings sent'] },
  devices: { from: 'readings', sql: 'uniqExact(device_id)', label: 'Devices reporting' },
  anomalies: {
    from: 'anomalies',
    sql: 'count()',
    good: 'low',
    synonyms: ['overheating', 'hot readings'],
    list: {
      limit: 100,
      columns: { device_id: '', event_time: '', temperature: '°C' },
      order: 'event_time DESC, device_id',
      each: [],
    },
  },
  anomaly_temperature: { from: 'anomalies', sql: 'max(temperature)', label: 'Hottest anomaly', unit: '°C' },
};
