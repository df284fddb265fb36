import { model } from 'cupel';
import { TOO_HOT } from './alarms.js';

export const anomalies = model({
  description: `Readings above ${TOO_HOT} °C`,
  grain: ['device_id', 'event_time'],
  time: 'event_time',
  slice: '5 minutes',
  inputs: ['readings'],
  columns: {
    device_id: 'The device',
    event_time: 'When it measured',
    temperature: '°C',
    humidity: '% relative humidity',
    pressure: 'hPa',
  },
  audits: { 'every row has a temperature': { never: 'temperature IS NULL' } },
  sql: `SELECT * FROM readings WHERE temperature > ${TOO_HOT}`,
});
