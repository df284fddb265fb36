import type { DashboardDefinition } from 'cupel';

type Panel = DashboardDefinition[string]['panels'][string];

const against = (weather: string): Panel => ({
  type: 'scatter',
  x: weather,
  y: 'emission_rate',
  each: 'time',
  series: 'facility',
  bucket: 'hour',
  width: 4,
});

const names = { facility_name: 'Facility', sensor_id: 'Sensor', gas_type: 'Gas', unit_status: 'Status' };

export const dashboard: DashboardDefinition = {
  live: {
    span: '6 hours',
    refresh: '5 seconds',
    filters: ['facility', 'gas'],
    panels: {
      summary: { type: 'cards', show: ['readings', 'leaks', 'safety_violations', 'max_gas_concentration', 'uptime'] },
      alarms: { type: 'alarms', width: 7 },
      unit_status: { type: 'heatmap', x: 'unit_status', y: 'facility', value: 'sensors', width: 5 },
      gas_concentration: {
        type: 'line',
        title: 'Highest gas concentration',
        y: 'max_gas_concentration',
        series: 'facility',
        lines: { Safety: 500 },
      },
      emission_rate: { type: 'line', y: 'emission_rate', series: 'facility' },
      temperature: { type: 'line', y: 'temperature', series: 'facility', width: 4 },
      pressure: { type: 'line', y: 'pressure', series: 'facility', width: 4 },
      wind_speed: { type: 'line', y: 'wind_speed', series: 'facility', width: 4 },
      latest_alerts: {
        type: 'table',
        width: 12,
        from: 'alerts',
        show: ['timestamp', 'severity', 'facility_name', 'sensor_id', 'alert_type', 'alert_message'],
        labels: { ...names, timestamp: 'When', alert_type: 'Rule', alert_message: 'Message' },
        state: 'severity',
        states: { 5: 'critical', 4: 'high', 3: 'warning', 2: 'notice', 1: 'notice' },
        order: ['timestamp desc', 'severity desc'],
        limit: 50,
      },
    },
  },
  history: {
    span: 'all',
    filters: ['facility', 'gas'],
    panels: {
      summary: { type: 'cards', show: ['emissions', 'coverage', 'leaks', 'safety_violations', 'high_risk_rate'] },
      emissions: {
        type: 'bar',
        x: 'time',
        y: 'emissions',
        series: 'facility',
        stack: true,
        bucket: ['day', 'week', 'month', 'year'],
      },
      leaks: {
        type: 'bar',
        title: 'Methane leaks',
        x: 'time',
        y: 'leaks',
        series: 'facility',
        stack: true,
        bucket: ['day', 'week', 'month', 'year'],
      },
      risk_by_facility: {
        type: 'bar',
        x: 'facility',
        y: ['high_risk_readings', 'medium_risk_readings'],
        stack: true,
        width: 4,
      },
      sensors_to_service: {
        type: 'table',
        width: 8,
        from: 'sensor_health',
        show: [
          'facility_name',
          'sensor_id',
          'sensor_type',
          'unit_status',
          'alerts_7d',
          'alerts_previous_7d',
          'maintenance_flags_7d',
        ],
        labels: {
          ...names,
          alerts_7d: 'Alerts, 7 d',
          alerts_previous_7d: 'Week before',
          maintenance_flags_7d: 'Flags',
        },
        state: 'unit_status',
        states: { Running: 'normal', Maintenance: 'notice', Shutdown: 'warning' },
        order: 'service_rank',
        limit: 20,
      },
      against_wind: against('wind_speed'),
      against_air_temperature: against('air_temperature'),
      against_humidity: against('humidity'),
      monthly_report: {
        type: 'table',
        width: 12,
        from: 'report_monthly',
        show: ['month', 'facility_name', 'gas_type', 'emissions_kg', 'coverage', 'leak_count', 'safety_violations'],
        labels: { ...names, emissions_kg: 'Emissions', leak_count: 'Leaks' },
        units: { emissions_kg: 'kg', coverage: 'fraction' },
        meter: 'coverage',
        order: ['month desc', 'facility_name'],
      },
    },
  },
};
