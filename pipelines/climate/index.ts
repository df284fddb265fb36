import { pipeline, source, z } from 'cupel';
import { highTemperature } from './alarms.js';
import { anomalies } from './anomalies.js';
import { dashboard } from './dashboard.js';
import { groupings, metrics } from './metrics.js';
import { simulator } from './simulator.js';
import { windows } from './windows.js';

const readings = source({
  description: 'What each room device measured',
  schema: z.object({
    device_id: z.string(),
    event_time: z.iso.datetime(),
    temperature: z.number().nullish().describe('°C'),
    humidity: z.number().nullish().describe('% relative humidity'),
    pressure: z.number().nullish().describe('hPa'),
  }),
  key: ['device_id', 'event_time'],
  time: 'event_time',
  aliases: { event_time: 'timestamp' },
});

export default pipeline({
  description: 'Room devices, as a pure stream',
  sources: { readings },
  models: { windows, anomalies },
  metrics,
  groupings,
  dashboard,
  alarms: { high_temperature: highTemperature },
  simulator,
});
