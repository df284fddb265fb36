import { alarm } from 'cupel';

/** °C. The model `anomalies` has the same limit. */
export const TOO_HOT = 40;

export const highTemperature = alarm({
  title: 'High temperature',
  source: 'readings',
  subject: 'device_id',
  severity: 3,
  value: 'temperature',
  above: TOO_HOT,
  recent: '15 minutes',
});
