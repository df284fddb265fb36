import type { DashboardDefinition } from 'cupel';

type Page = DashboardDefinition[string];
type Panel = Page['panels'][string];

const labels = {
  refinery_name: 'Refinery',
  unit_name: 'Unit',
  crude_name: 'Crude',
  product_name: 'Product',
  product_type: 'Product',
};
const DUE = { OK: 'normal', DUE_SOON: 'warning', OVERDUE: 'high' } as const;

const trend = (metric: string): Panel => ({
  type: 'line',
  y: metric,
  series: 'refinery',
  bucket: '5 minutes',
  limit: 8,
});

const operations: Page = {
  span: '24 hours',
  refresh: '10 seconds',
  filters: ['refinery', 'unit_type', 'unit'],
  panels: {
    summary: { type: 'cards', alarms: true, show: ['alerts', 'critical_readings', 'health', 'active_units'], width: 8 },
    capacity: { type: 'cards', show: 'utilization', span: '7 days', withToday: false, width: 4 },
    map: {
      type: 'map',
      title: 'Refineries by health',
      description: 'Poor with a unit under 50, fair with one under 80',
      from: 'unit_status',
      sql: `
        SELECT any(refinery_name) AS refinery_name, any(latitude) AS latitude, any(longitude) AS longitude,
          count() AS units, avg(health_score) AS mean_health, min(health_score) AS lowest_health,
          multiIf(lowest_health < 50, 'Poor', lowest_health < 80, 'Fair', lowest_health >= 80, 'Good', 'No readings') AS state
        FROM unit_status GROUP BY refinery_id`,
      label: 'refinery_name',
      show: ['mean_health', 'lowest_health', 'units'],
      state: 'state',
      states: { Good: 'normal', Fair: 'warning', Poor: 'critical' },
      labels,
    },
    alarms: { type: 'alarms', limit: 4 },
    anomalies: {
      type: 'heatmap',
      title: 'Anomaly rate by unit and sensor type',
      x: 'unit',
      y: 'sensor_type',
      value: 'anomaly_rate',
      width: 12,
    },
    temperature: trend('temperature'),
    pressure: trend('pressure'),
    vibration: trend('vibration'),
    flow_rate: trend('flow_rate'),
  },
};

const yieldAgainst = (quality: string): Panel => ({
  type: 'scatter',
  width: 4,
  from: 'product_yield',
  x: quality,
  y: 'avg_yield',
  each: 'crude_name',
  series: 'product_name',
  labels: { ...labels, avg_yield: 'Yield', api_gravity_typical: 'Gravity', sulfur_content_typical: 'Sulfur' },
  units: { avg_yield: 'fraction', api_gravity_typical: '°API', sulfur_content_typical: '%' },
});

const production: Page = {
  span: '30 days',
  filters: ['refinery'],
  panels: {
    summary: {
      type: 'cards',
      show: ['crude_processed', 'output', 'utilization', 'efficiency', 'energy_per_barrel', 'downtime'],
      withToday: false,
    },
    utilization: { type: 'line', y: 'utilization', withToday: false, bucket: ['day', 'week'] },
    efficiency: { type: 'line', y: 'efficiency', series: 'unit_type', bucket: ['day', 'week'] },
    yield_by_crude: { type: 'bar', x: 'crude', y: 'yield', series: 'product', stack: true, width: 4 },
    yield_against_gravity: yieldAgainst('api_gravity_typical'),
    yield_against_sulfur: yieldAgainst('sulfur_content_typical'),
    product_mix: {
      type: 'bar',
      x: 'time',
      y: 'output',
      series: 'product',
      stack: true,
      withToday: false,
      bucket: ['day', 'week'],
    },
    energy_per_barrel: { type: 'line', y: 'energy_per_barrel', series: 'unit_type', bucket: 'day' },
    units_that_lag: {
      type: 'table',
      show: ['unit', 'refinery', 'efficiency', 'unit_utilization'],
      labels: { unit_utilization: 'Utilization' },
      withToday: false,
      limit: 20,
    },
    downtime_by_unit: { type: 'pareto', x: 'unit', y: 'downtime' },
    blend_plan: {
      type: 'table',
      description: 'The cheapest mix for a day of distillation',
      width: 12,
      from: 'blend_plan',
      where: "barrels > 0 OR plan_status = 'INFEASIBLE'",
      show: [
        'refinery_name',
        'crude_name',
        'barrels',
        'cost',
        'blend_api_gravity',
        'blend_sulfur_pct',
        'plan_status',
        'unmet_limit',
      ],
      labels: {
        ...labels,
        barrels: 'Volume',
        blend_api_gravity: "Blend's gravity",
        blend_sulfur_pct: "Blend's sulfur",
        plan_status: 'Plan',
      },
      units: { barrels: 'bbl', blend_api_gravity: '°API', blend_sulfur_pct: '%' },
      state: 'plan_status',
      states: { FULL: 'normal', PARTIAL: 'warning', INFEASIBLE: 'critical' },
    },
  },
};

const supply: Page = {
  span: '30 days',
  filters: ['refinery', 'product_type', 'crude'],
  panels: {
    summary: {
      type: 'cards',
      show: ['inventory', 'fill', 'open_shipments', 'incoming_barrels'],
      span: 'all',
      width: 8,
    },
    deliveries: { type: 'cards', show: ['deliveries', 'on_time_rate'], width: 4 },
    shipments_under_way: {
      type: 'map',
      from: 'open_shipments',
      where: "status IN ('IN_TRANSIT', 'DELAYED')",
      span: 'all',
      label: 'refinery_name',
      latitude: 'refinery_latitude',
      longitude: 'refinery_longitude',
      origin: 'origin_country',
      show: ['crude_name', 'vessel_name', 'volume_barrels', 'expected_arrival_date'],
      labels: {
        ...labels,
        origin_country: 'From',
        vessel_name: 'Vessel',
        volume_barrels: 'Volume',
        expected_arrival_date: 'Expected',
      },
      units: { volume_barrels: 'bbl' },
      state: 'status',
      states: { IN_TRANSIT: 'busy', DELAYED: 'high' },
    },
    tank_levels: {
      type: 'table',
      from: 'inventory_status',
      show: ['tank_name', 'refinery_name', 'fill_percentage', 'inventory_status'],
      labels: { ...labels, tank_name: 'Tank', fill_percentage: 'Fill', inventory_status: 'State' },
      units: { fill_percentage: 'fraction' },
      meter: 'fill_percentage',
      state: 'inventory_status',
      states: {
        NORMAL: 'normal',
        LOW: 'warning',
        NEAR_CAPACITY: 'notice',
        CRITICALLY_LOW: 'critical',
        OVER_FILLED: 'critical',
      },
      order: 'fill_percentage',
    },
    days_of_supply: { type: 'heatmap', x: 'product_type', y: 'refinery', value: 'days_of_supply', width: 5 },
    first_to_run_out: {
      type: 'table',
      width: 7,
      from: 'supply_forecast',
      show: ['refinery_name', 'product_type', 'days_of_supply', 'stockout_date', 'depends_on_delayed_shipment'],
      labels: {
        ...labels,
        days_of_supply: 'Supply',
        stockout_date: 'Runs out',
        depends_on_delayed_shipment: 'Needs a late shipment',
      },
      units: { days_of_supply: 'days' },
      order: ['stockout_date', 'days_of_supply'],
    },
    gravity: {
      type: 'bar',
      title: 'Gravity, actual against typical',
      x: 'crude',
      y: ['api_gravity', 'typical_api_gravity'],
      width: 4,
    },
    sulfur: {
      type: 'bar',
      title: 'Sulfur, actual against typical',
      x: 'crude',
      y: ['sulfur', 'typical_sulfur'],
      width: 4,
    },
    on_time_rate: { type: 'bar', title: 'On-time rate', x: 'refinery', y: 'on_time_rate', width: 4 },
  },
};

const maintenance: Page = {
  span: '14 days',
  filters: ['refinery', 'unit_type'],
  panels: {
    summary: { type: 'cards', show: ['health', 'units_overdue', 'units_due', 'early_warnings', 'good_sensor_rate'] },
    units_by_health: {
      type: 'table',
      width: 7,
      from: 'unit_status',
      show: ['unit_name', 'refinery_name', 'health_score', 'anomaly_rate_7d', 'maintenance_status'],
      labels: {
        ...labels,
        health_score: 'Health',
        anomaly_rate_7d: 'Anomalies, 7 d',
        maintenance_status: 'Maintenance',
      },
      units: { anomaly_rate_7d: 'fraction' },
      state: 'maintenance_status',
      states: DUE,
      order: 'health_score',
    },
    health_against_maintenance: {
      type: 'scatter',
      x: 'days_since_maintenance',
      y: 'health',
      each: 'unit',
      series: 'unit_type',
      width: 5,
    },
    early_warnings: {
      type: 'table',
      description: 'Sensors that drift toward a limit',
      width: 12,
      from: 'early_warnings',
      show: [
        'reading_date',
        'sensor_name',
        'refinery_name',
        'avg_value',
        'baseline_value',
        'warning_limit',
        'measurement_unit',
        'z_score',
        'days_to_limit',
      ],
      labels: {
        ...labels,
        reading_date: 'Day',
        sensor_name: 'Sensor',
        avg_value: 'Mean',
        baseline_value: 'Baseline',
        warning_limit: 'Limit',
        measurement_unit: 'In',
        z_score: 'z',
      },
      order: ['reading_date desc', 'days_to_limit'],
    },
    due_and_overdue: {
      type: 'calendar',
      width: 12,
      from: 'unit_status',
      date: 'maintenance_due_date',
      today: 'as_of_date',
      label: 'unit_name',
      state: 'maintenance_status',
      states: DUE,
      labels,
    },
    anomaly_rates: { type: 'line', title: 'Seven-day anomaly rates', y: 'anomaly_rate_7d', series: 'unit', limit: 6 },
    good_sensors: { type: 'bar', title: 'Share of good sensors', x: 'refinery', y: 'good_sensor_rate' },
  },
};

export const dashboard: DashboardDefinition = { operations, production, supply, maintenance };
