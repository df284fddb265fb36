import type { DashboardDefinition } from 'cupel';
import { alarms } from './alarms.js';
import { LOW_BATTERY_VOLTS } from './sources.js';

const latest = {
  labels: {
    beach_name: 'Beach',
    measured_at: 'Measured',
    water_temperature_celsius: 'Water',
    turbidity_ntu: 'Turbidity',
    wave_height_meters: 'Waves',
    battery_life_voltage: 'Battery',
    stuck_measures: 'Stuck',
  },
  units: { water_temperature_celsius: '°C', turbidity_ntu: 'NTU', wave_height_meters: 'm', battery_life_voltage: 'V' },
};
const measures = ['water_temperature_celsius', 'turbidity_ntu', 'wave_height_meters'];

export const dashboard: DashboardDefinition = {
  now: {
    span: '14 days',
    filters: ['beach'],
    panels: {
      summary: {
        type: 'cards',
        show: ['beaches', 'water_temperature', 'max_wave_height', 'max_turbidity', 'low_battery_rate'],
      },
      map: {
        type: 'map',
        title: 'State of each beach',
        width: 5,
        from: ['status', 'dim_beach'],
        sql: `
          SELECT *, multiIf(
            measured_at < now() - INTERVAL ${alarms.silent.silentFor as string}, 'Silent',
            turbidity_ntu > ${alarms.high_turbidity.above}, 'Turbid',
            wave_height_meters > ${alarms.high_waves.above}, 'High waves',
            arrayExists(measure -> measure != 'battery_life_voltage', stuck_measures), 'Stuck sensor',
            battery_status = 'low', 'Low battery',
            'Normal') AS state
          FROM status JOIN dim_beach USING (beach_name)`,
        label: 'beach_name',
        show: ['measured_at', ...measures],
        state: 'state',
        states: {
          Normal: 'normal',
          'Low battery': 'notice',
          'Stuck sensor': 'warning',
          Turbid: 'high',
          'High waves': 'high',
        },
        ...latest,
      },
      water_temperature: { type: 'line', y: 'water_temperature', series: 'beach', bucket: 'hour', width: 7 },
      latest_readings: {
        type: 'table',
        width: 12,
        from: 'status',
        show: ['beach_name', 'measured_at', ...measures, 'battery_life_voltage', 'battery_status', 'stuck_measures'],
        state: 'battery_status',
        states: { normal: 'normal', low: 'notice' },
        ...latest,
      },
      turbidity: { type: 'line', y: 'turbidity', series: 'beach', bucket: 'hour' },
      wave_height: { type: 'line', y: 'wave_height', series: 'beach', bucket: 'hour' },
      battery: {
        type: 'line',
        y: 'battery_voltage',
        series: 'beach',
        bucket: 'hour',
        lines: { Low: LOW_BATTERY_VOLTS },
      },
      alarms: { type: 'alarms' },
    },
  },
  trends: {
    span: 'all',
    filters: ['beach'],
    panels: {
      temperature_by_month: {
        type: 'heatmap',
        title: 'Water temperature by month',
        x: 'month_of_year',
        y: 'beach',
        value: 'water_temperature',
      },
      turbidity_by_month: { type: 'heatmap', x: 'month_of_year', y: 'beach', value: 'turbidity' },
      temperature_year_on_year: { type: 'line', x: 'month_of_year', y: 'water_temperature', series: 'year', width: 4 },
      turbidity_year_on_year: { type: 'line', x: 'month_of_year', y: 'turbidity', series: 'year', width: 4 },
      waves_year_on_year: { type: 'line', x: 'month_of_year', y: 'wave_height', series: 'year', width: 4 },
      water_temperature: { type: 'line', y: 'water_temperature', series: 'beach', bucket: 'day', width: 12 },
    },
  },
};
