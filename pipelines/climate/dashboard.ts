import type { DashboardDefinition } from 'cupel';
import { TOO_HOT } from './alarms.js';

export const dashboard: DashboardDefinition = {
  rooms: {
    span: '2 hours',
    refresh: '2 seconds',
    filters: ['device'],
    panels: {
      summary: { type: 'cards', show: ['devices', 'readings', 'temperature', 'max_temperature', 'anomalies'] },
      temperature: {
        type: 'line',
        y: 'temperature',
        series: 'device',
        bucket: '30 seconds',
        marks: 'anomaly_temperature',
        lines: { Limit: TOO_HOT },
        width: 12,
      },
      humidity: { type: 'line', y: 'humidity', series: 'device', bucket: '30 seconds' },
      pressure: { type: 'line', y: 'pressure', series: 'device', bucket: '30 seconds' },
      alarms: { type: 'alarms' },
      anomalies: {
        type: 'table',
        from: 'anomalies',
        show: ['event_time', 'device_id', 'temperature'],
        units: { temperature: '°C' },
        order: 'event_time desc',
      },
    },
  },
};
