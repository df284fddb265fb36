import type { GroupingDefinitions, MetricDefinitions } from 'cupel';

type Metric = MetricDefinitions[string];

export const groupings: GroupingDefinitions = {
  refinery: { column: 'refinery_name', key: 'refinery_id', from: 'refineries', synonyms: ['plant', 'site'] },
  state: { column: 'location_state', from: 'refineries' },
  unit: { column: 'unit_name', key: 'unit_id', from: 'units', synonyms: ['equipment', 'processing unit'] },
  unit_type: { column: 'unit_type', from: 'units' },
  sensor: { column: 'sensor_name', key: 'sensor_id', from: 'sensors' },
  sensor_type: { column: 'sensor_type' },
  tank: { column: 'tank_name', key: 'tank_id', from: 'tanks' },
  product_type: { column: 'product_type', from: 'tanks', synonyms: ['stock', 'contents'] },
  product: { column: 'product_name', from: 'products' },
  crude: { column: 'crude_name', from: 'crude_types', synonyms: ['crude type', 'feedstock'] },
  crude_class: { column: 'classification', from: 'crude_types', synonyms: ['classification', 'crude quality'] },
  sweetness: { column: 'sweetness', from: 'crude_types' },
  origin: { column: 'origin_country', from: 'crude_types', synonyms: ['country'] },
  maintenance_status: { column: 'maintenance_status' },
  tank_status: { column: 'inventory_status', synonyms: ['inventory status'] },
  shipment_status: { column: 'status' },
};

const higher = { unit: 'fraction', good: 'high' } as const;
const lower = { unit: 'fraction', good: 'low' } as const;

/** The days and the five-minute windows have the same columns. */
const ofReadings = (sql: string): Metric => ({ from: 'sensor_daily', sql, finer: { sensor_windows: sql } });

const measured = (type: string): Metric => ({
  ...ofReadings('sum(avg_value * reading_count) / sum(reading_count)'),
  where: `sensor_type = '${type}'`,
  description: `The mean of the ${type} sensors, in their own unit`,
});

const delivered = { from: 'shipments', time: 'arrival_date', where: "status = 'DELIVERED'" };
const ofUnits = { from: 'equipment_health', latest: 'unit_id' };

const health: MetricDefinitions = {
  health: {
    ...ofUnits,
    sql: 'avg(health_score)',
    label: 'Health score',
    unit: 'points',
    good: 'high',
    synonyms: ['healthy', 'condition'],
  },
  anomaly_rate_7d: { ...ofUnits, sql: 'avg(anomaly_rate_7d)', label: 'Seven-day anomaly rate', ...lower },
  days_since_maintenance: { from: 'unit_status', sql: 'avg(days_since_maintenance)', unit: 'days', good: 'low' },
  active_units: { from: 'unit_status', sql: 'count()', synonyms: ['units'] },
  units_due: {
    from: 'unit_status',
    where: "maintenance_status IN ('OVERDUE', 'DUE_SOON')",
    sql: 'count()',
    label: 'Units due for maintenance',
    good: 'low',
    synonyms: ['need maintenance', 'due'],
  },
  units_overdue: {
    from: 'unit_status',
    where: "maintenance_status = 'OVERDUE'",
    sql: 'count()',
    good: 'low',
    synonyms: ['overdue'],
  },
  active_sensors: { from: 'unit_status', sql: 'sum(active_sensors)', synonyms: ['sensors'] },
  good_sensor_rate: {
    from: 'unit_status',
    sql: 'sum(good_sensor_rate * active_sensors) / sum(active_sensors)',
    label: 'Share of good sensors',
    ...higher,
  },
  early_warnings: {
    from: 'early_warnings',
    sql: 'uniqExact(sensor_id)',
    description: 'Sensors that drift toward a limit',
    unit: 'sensors',
    good: 'low',
    synonyms: ['early signs of failure', 'drift', 'drifting'],
  },
  days_to_limit: { from: 'early_warnings', latest: 'sensor_id', sql: 'min(days_to_limit)', unit: 'days', good: 'high' },
};

const readings: MetricDefinitions = {
  readings: ofReadings('sum(reading_count)'),
  critical_readings: { ...ofReadings('sum(critical_count)'), good: 'low', synonyms: ['criticals'] },
  warning_readings: { ...ofReadings('sum(warning_count)'), good: 'low' },
  readings_out_of_bounds: {
    ...ofReadings('sum(critical_count + warning_count)'),
    good: 'low',
    synonyms: ['out of bounds', 'anomalies', 'abnormal readings'],
  },
  anomaly_rate: {
    ...ofReadings('sum(critical_count + warning_count) / sum(reading_count)'),
    description: 'The share of readings that are not NORMAL',
    ...lower,
  },
  good_reading_rate: {
    ...ofReadings('sum(good_count) / sum(reading_count)'),
    label: 'Share of good readings',
    ...higher,
  },
  alerts: {
    from: 'anomaly_alerts',
    finest: '5 minutes',
    sql: 'count()',
    label: 'Anomaly alerts',
    good: 'low',
    synonyms: ['alarms'],
  },
  alert_severity: {
    from: 'anomaly_alerts',
    finest: '5 minutes',
    sql: '(10 * sum(critical_count) + 3 * sum(warning_count)) / sum(reading_count)',
    good: 'low',
  },
  temperature: { ...measured('Temperature'), unit: '°F' },
  pressure: { ...measured('Pressure'), unit: 'psi' },
  vibration: { ...measured('Vibration'), unit: 'mm/s' },
  flow_rate: { ...measured('Flow Rate'), unit: 'bbl/h', synonyms: ['flow'] },
};

const production: MetricDefinitions = {
  crude_processed: {
    from: 'daily_kpis',
    sql: 'sum(total_crude_processed)',
    finer: { production: 'sum(input_volume_barrels)' },
    unit: 'bbl',
    good: 'high',
    synonyms: ['throughput', 'input'],
  },
  output: {
    from: 'yield_daily',
    sql: 'sum(output_barrels)',
    finer: { unit_efficiency: 'sum(output_barrels)', production: 'sum(output_volume_barrels)' },
    unit: 'bbl',
    good: 'high',
    synonyms: ['production', 'produced', 'product mix'],
  },
  utilization: {
    from: 'daily_kpis',
    sql: 'sumIf(total_crude_processed, capacity_bpd > 0) / sum(capacity_bpd)',
    label: 'Capacity utilization',
    description: "Crude processed ÷ the refineries' capacity",
    ...higher,
    synonyms: ['capacity in use', 'capacity'],
  },
  unit_utilization: {
    from: 'production',
    sql: 'sum(capacity_utilization) / (24 * uniqExactIf((unit_id, toDate32(production_hour)), capacity_utilization IS NOT NULL))',
    finest: 'day',
    description: "Output ÷ the unit's capacity. Each unit's day counts once",
    ...higher,
  },
  efficiency: {
    from: 'production',
    sql: 'avg(efficiency_ratio)',
    description: 'Yield ÷ design efficiency',
    ...higher,
    synonyms: ['efficient', 'efficiency ratio'],
  },
  overall_yield: {
    from: 'daily_kpis',
    sql: 'sum(total_products_produced) / sum(total_crude_processed)',
    finer: { production: 'sum(output_volume_barrels) / sum(input_volume_barrels)' },
    description: 'Output ÷ input',
    ...higher,
  },
  yield: {
    from: 'yield_daily',
    sql: 'sum(avg_yield * sample_count) / sum(sample_count)',
    finer: { production: 'avg(yield_percentage)' },
    description: 'The mean over rows of production',
    ...higher,
    synonyms: ['product yield'],
  },
  yield_per_degree_api: {
    from: 'yield_sensitivity',
    sql: 'if(count() = 1, any(api_gravity_slope), NULL)',
    label: 'Yield per degree API',
    description: 'For one product',
    unit: 'fraction',
  },
  yield_per_sulfur_point: {
    from: 'yield_sensitivity',
    sql: 'if(count() = 1, any(sulfur_slope), NULL)',
    label: 'Yield per point of sulfur',
    description: 'For one product',
    unit: 'fraction',
  },
  energy: { from: 'production', sql: 'sum(energy_consumed_mmbtu)', unit: 'MMBtu', good: 'low' },
  energy_per_barrel: {
    from: 'production',
    sql: 'sum(energy_consumed_mmbtu) / sum(output_volume_barrels)',
    unit: 'MMBtu/bbl',
    good: 'low',
    synonyms: ['energy intensity'],
  },
  downtime: {
    from: 'unit_efficiency',
    sql: 'sum(downtime_minutes)',
    finer: { production: 'sum(downtime_minutes)' },
    unit: 'min',
    good: 'low',
  },
  downtime_rate: {
    from: 'production',
    sql: 'sum(downtime_minutes) / (60 * uniqExact(unit_id, toStartOfHour(production_hour)))',
    ...lower,
  },
  on_spec_rate: {
    from: 'production',
    sql: "countIf(quality_grade = 'On-Spec') / count()",
    label: 'On-spec rate',
    ...higher,
  },
  premium_rate: { from: 'production', sql: "countIf(quality_grade = 'Premium') / count()", ...higher },
  lab_tests: { from: 'quality_daily', sql: 'sum(tests)', synonyms: ['quality tests', 'tests'] },
  pass_rate: {
    from: 'quality_tests',
    sql: "countIf(test_result_status = 'PASS') / countIf(test_result_status != 'PENDING')",
    ...higher,
  },
  blend_barrels: {
    from: 'blend_plan',
    sql: 'sum(barrels)',
    label: 'Barrels to blend',
    unit: 'bbl',
    synonyms: ['blend', 'blend plan'],
  },
  blend_cost: { from: 'blend_plan', sql: 'sum(cost)', good: 'low' },
};

const supply: MetricDefinitions = {
  inventory: {
    from: 'inventory_status',
    sql: 'sum(current_volume)',
    unit: 'bbl',
    synonyms: ['in the tanks', 'volume', 'tank level'],
  },
  usable_barrels: {
    from: 'inventory_status',
    sql: 'sum(usable_barrels)',
    label: 'Usable stock',
    unit: 'bbl',
    good: 'high',
  },
  fill: {
    from: 'inventory_status',
    sql: 'sum(fill_percentage * capacity_barrels) / sumIf(capacity_barrels, fill_percentage IS NOT NULL)',
    label: 'Tank fill',
    unit: 'fraction',
    synonyms: ['full', 'fill level'],
  },
  tanks: { from: 'inventory_status', sql: 'count()' },
  days_of_supply: {
    from: 'supply_forecast',
    sql: 'sumIf(usable_barrels, daily_draw_barrels IS NOT NULL) / sum(daily_draw_barrels)',
    unit: 'days',
    good: 'high',
    synonyms: ['run out', 'supply', 'stockout'],
  },
  open_shipments: { from: 'open_shipments', sql: 'count()', synonyms: ['shipments under way'] },
  incoming_barrels: { from: 'open_shipments', sql: 'sum(volume_barrels)', label: 'Crude under way', unit: 'bbl' },
  deliveries: { ...delivered, sql: 'count()', synonyms: ['delivered shipments'] },
  delivered_barrels: { ...delivered, sql: 'sum(volume_barrels)', label: 'Crude delivered', unit: 'bbl' },
  on_time_rate: {
    ...delivered,
    sql: 'avg(days_delayed <= 0)',
    label: 'On-time rate',
    ...higher,
    synonyms: ['on time', 'punctual'],
  },
  days_delayed: { ...delivered, sql: 'avg(days_delayed)', unit: 'days', good: 'low', synonyms: ['delay', 'late'] },
  cost_per_barrel: {
    ...delivered,
    sql: 'sumIf(total_cost, volume_barrels > 0) / sumIf(volume_barrels, total_cost IS NOT NULL)',
    good: 'low',
    synonyms: ['price'],
  },
  api_gravity: {
    ...delivered,
    sql: 'avg(api_gravity_actual)',
    label: 'Delivered gravity',
    unit: '°API',
    synonyms: ['gravity'],
  },
  typical_api_gravity: {
    ...delivered,
    sql: 'avg(api_gravity_actual - api_gravity_variance)',
    label: 'Typical gravity',
    unit: '°API',
  },
  sulfur: {
    ...delivered,
    sql: 'avg(sulfur_content_actual)',
    label: 'Delivered sulfur',
    unit: '%',
    good: 'low',
    synonyms: ['sulphur'],
  },
  typical_sulfur: { ...delivered, sql: 'avg(sulfur_content_actual - sulfur_variance)', unit: '%' },
};

export const metrics: MetricDefinitions = { ...health, ...readings, ...production, ...supply };
