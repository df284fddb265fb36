import type { GroupingDefinitions, MetricDefinitions } from 'cupel';

export const groupings: GroupingDefinitions = {
  device: { column: 'device_id', synonyms: ['room', 'sensor', 'where'] },
};

export const metrics: MetricDefinitions = {
  temperature: {
    from: 'readings',
    sql: 'avg(temperature)',
    unit: '°C',
    synonyms: ['temp', 'warm', 'hot', 'heat', 'warmth', 'air temperature', 'run hot', 'run warm', 'warm up'],
    opposites: ['cold', 'cool', 'chilly', 'cool down'],
  },
  max_temperature: { from: 'readings', sql: 'max(temperature)', label: 'Highest temperature', unit: '°C' },
  min_temperature: { from: 'readings', sql: 'min(temperature)', label: 'Lowest temperature', unit: '°C' },
  humidity: {
    from: 'readings',
    sql: 'avg(humidity)',
    unit: '%',
    synonyms: [
      'humid',
      'moisture',
      'damp',
      'relative humidity',
      'muggy',
      'moist',
      'dampness',
      'RH',
      'wet',
      'air humidity',
    ],
    opposites: ['dry'],
  },
  pressure: {
    from: 'readings',
    sql: 'avg(pressure)',
    unit: 'hPa',
    synonyms: ['air pressure', 'barometric pressure', 'atmospheric pressure', 'barometer'],
  },
  readings: {
    from: 'readings',
    sql: 'count()',
    synonyms: [
      'measurements',
      'readings sent',
      'report',
      'samples',
      'data points',
      'messages',
      'records',
      'send data',
      'report data',
      'readings received',
    ],
  },
  devices: { from: 'readings', sql: 'uniqExact(device_id)', label: 'Devices reporting' },
  anomalies: {
    from: 'anomalies',
    sql: 'count()',
    good: 'low',
    synonyms: [
      'overheating',
      'hot readings',
      'anomalous readings',
      'temperature anomalies',
      'temperature spikes',
      'heat spikes',
      'too hot',
      'overheating events',
      'overheating incidents',
      'abnormal readings',
      'anomaly events',
    ],
    list: {
      limit: 100,
      columns: { device_id: '', event_time: '', temperature: '°C' },
      order: 'event_time DESC, device_id',
      each: [],
    },
  },
  anomaly_temperature: { from: 'anomalies', sql: 'max(temperature)', label: 'Hottest anomaly', unit: '°C' },
};
