/** A small fleet whose rows sit on the models' edges. */
const valid_from = '1960-01-01T00:00:00Z';
const limits = { min_value: 0, max_value: 100, warning_low: 20, warning_high: 60, critical_low: 10, critical_high: 70 };
export const march = (day: number) => `2025-03-${String(day).padStart(2, '0')}`;
const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));

export const sensor = (sensor_id: string, unit_id: string, more = {}) => ({
  sensor_id,
  unit_id,
  refinery_id: 'R1',
  sensor_type: 'Temperature',
  ...limits,
  valid_from,
  ...more,
});
export const unit = (unit_id: string, last_maintenance_date: string | null, more = {}) => ({
  unit_id,
  refinery_id: 'R1',
  unit_name: `Unit ${unit_id}`,
  unit_type: 'Cracking',
  capacity_bpd: 2400,
  design_efficiency: 0.8,
  last_maintenance_date,
  maintenance_interval_days: 100,
  valid_from,
  ...more,
});
export const reading = (sensor_id: string, time: string, reading_value: number, reading_quality = 'good') => ({
  sensor_id,
  reading_timestamp: `${time}Z`,
  reading_value,
  reading_quality,
});
export const shipment = (shipment_id: string, status: string, more = {}) => ({
  shipment_id,
  refinery_id: 'R1',
  status,
  shipment_date: '2025-02-01',
  updated_at: '2025-03-01T00:00:00Z',
  ...more,
});
const tank = (tank_id: string, product_type: string, more = {}) => ({
  tank_id,
  refinery_id: 'R1',
  product_type,
  capacity_barrels: 10_000,
  min_operating_level: 0.1,
  max_operating_level: 0.95,
  valid_from,
  ...more,
});
const level = (tank_id: string, day: string, volume_barrels: number, more = {}) => ({
  tank_id,
  measurement_timestamp: `${day}T00:00:00Z`,
  volume_barrels,
  ...more,
});
export const output = (output_id: string, unit_id: string, day: string, more = {}) => ({
  output_id,
  unit_id,
  refinery_id: 'R1',
  production_hour: `${day}T08:00:00Z`,
  ...more,
});
const yields = (crude: string, product: string, values: number[]) =>
  values.map((value, index) =>
    output(`${crude}-${product}-${index}`, 'Y', `2025-01-0${index + 1}`, {
      refinery_id: 'R2',
      input_crude_type_id: crude,
      output_product_id: product,
      yield_percentage: value,
    }),
  );
const daily = (sensorId: string, means: number[]) =>
  means.map((mean, index) => reading(sensorId, `${march(index + 1)}T12:00:00`, mean));
const windowOf = (sensorId: string, minute: string, values: number[]) =>
  values.map((value, index) => reading(sensorId, `2025-03-15T${minute}:0${index}`, value));

/** Fourteen days with a median of 40 and a median absolute deviation of 1. */
const CALM = times(14, (index) => (index % 2 ? 41 : 39));

export const EDGE_ROWS: Record<string, object[]> = {
  refineries: [
    {
      refinery_id: 'R1',
      refinery_name: "O'Hare Works",
      capacity_bpd: 4000,
      commissioned_date: '1965-03-15',
      valid_from,
    },
    { refinery_id: 'R2', capacity_bpd: 0, valid_from },
  ],
  units: [
    unit('A', '2024-12-15', { unit_type: 'Distillation', capacity_bpd: 1000 }),
    unit('B', '2024-12-05'),
    unit('B', '2024-12-05', { valid_from: '2025-03-09T00:00:00Z' }),
    unit('C', '2024-12-04'),
    unit('DRIFT', null),
    unit('OLD', '1965-01-01'),
    unit('SILENT', '2024-12-14'),
    unit('OFF', null, { is_active: false }),
  ],
  sensors: [
    sensor('a1', 'A'),
    sensor('a2', 'A', { sensor_type: 'Pressure' }),
    sensor('a-off', 'A', { is_active: false }),
    sensor('b1', 'B'),
    sensor('b2', 'B'),
    { sensor_id: 'large', unit_id: 'C', valid_from },
    { sensor_id: 'constant', unit_id: 'CONSTANT', valid_from },
    sensor('old', 'OLD'),
    sensor('mute', 'SILENT'),
    ...['jump', 'calm', 'tripped', 'ramp', 'flat'].map((id) => sensor(id, 'DRIFT')),
  ],
  readings: [
    ...windowOf('a1', '10:00', [20, 60, 10, 70, 0, 100, 100.5]),
    reading('a2', '2025-03-15T10:04:59.999999', 71, 'bad'),
    reading('a-off', '2025-03-15T10:00:00', 99),
    reading('stranger', '2025-03-15T10:00:00', 99),
    ...windowOf(
      'b1',
      '11:00',
      times(5, () => 65),
    ),
    ...windowOf(
      'b1',
      '11:05',
      times(6, () => 65),
    ),
    reading('b1', '2025-03-08T11:00:00', 65),
    reading('b1', '2025-03-09T11:00:00', 50),
    ...windowOf('large', '10:00', [1e8 + 1, 1e8 + 2]),
    ...windowOf('large', '11:00', [1e8 + 3, 1e8 + 4, 1e8 + 5]),
    ...windowOf(
      'constant',
      '10:00',
      times(3, () => 0.1),
    ),
    ...windowOf(
      'constant',
      '11:00',
      times(7, () => 0.1),
    ),
    reading('old', '1965-03-15T23:59:59.5', 80),
    ...daily('jump', [...CALM, 50]),
    ...daily('calm', [...CALM, 42]),
    ...daily('tripped', [...CALM, 61]),
    ...daily(
      'ramp',
      times(15, (index) => 44 - index),
    ),
    ...daily('flat', [...times(14, () => 55), 60]),
  ],
  crude_types: [
    {
      crude_type_id: 'LIGHT',
      crude_name: 'Light',
      api_gravity_typical: 45.375,
      sulfur_content_typical: 0.5,
      benchmark_price_differential: 5,
      valid_from,
    },
    {
      crude_type_id: 'HEAVY',
      crude_name: 'Heavy',
      api_gravity_typical: 20.375,
      sulfur_content_typical: 2.5,
      valid_from,
    },
  ],
  products: [{ product_id: 'GAS', product_name: 'Gasoline', typical_yield_pct: 0.45, valid_from }],
  blend_limits: [{ refinery_id: 'R1', min_api_gravity: 20, valid_from }],
  tanks: [
    tank('light', 'Crude Oil'),
    tank('heavy', 'crude oil'),
    tank('diesel', 'Diesel'),
    tank('jet', 'Jet Fuel'),
    tank('unmeasured', 'Residual'),
    tank('retired', 'Diesel', { is_active: false }),
    ...[999, 1000, 2500, 8500, 9501].map((barrels) => tank(`t${barrels}`, 'Gasoline', { refinery_id: 'R2' })),
  ],
  inventory: [
    level('light', march(15), 3000, { crude_type_id: 'LIGHT' }),
    level('heavy', march(14), 2700, { crude_type_id: 'HEAVY', temperature_f: 212 }),
    level('heavy', march(15), 2500),
    ...[9000, 5000, 4900, 4800, 6000, 5900, 5800, 5700].map((barrels, index) =>
      level('diesel', march(7 + index), barrels),
    ),
    level('diesel', march(14), 5600, { measurement_timestamp: '2025-03-14T12:00:00Z' }),
    level('diesel', march(15), 5600),
    level('jet', march(14), 9500),
    level('jet', march(15), 9500),
    level('retired', march(15), 5000),
    ...[999, 1000, 2500, 8500, 9501].map((barrels) => level(`t${barrels}`, '1965-03-15', barrels)),
  ],
  production: [
    output('b7', 'B', march(7), { input_volume_barrels: 9000, output_volume_barrels: 100, yield_percentage: 0.08 }),
    output('b8', 'B', march(8), { input_volume_barrels: 800, output_volume_barrels: 600, yield_percentage: 0.4 }),
    output('b14', 'B', march(14), {
      input_volume_barrels: 1200,
      output_volume_barrels: 600,
      yield_percentage: 0.6,
      energy_consumed_mmbtu: 300,
      downtime_minutes: 30,
      quality_grade: 'ON-SPEC',
      operating_pressure_psi: 100,
    }),
    output('b14-2', 'B', march(14), { output_volume_barrels: 300, yield_percentage: 0.6, quality_grade: 'premium' }),
    output('c14', 'C', march(14), { yield_percentage: 0.8, quality_grade: 'Rework' }),
    output('d14', 'DRIFT', march(14), { yield_percentage: 0.6 }),
    output('idle', 'OLD', '1965-03-15', {
      input_volume_barrels: 0,
      output_volume_barrels: 0,
      energy_consumed_mmbtu: 5,
      downtime_minutes: 60,
    }),
    ...yields('LIGHT', 'GAS', [0.5, 0.6]),
    ...yields('HEAVY', 'GAS', [0.3]),
    ...yields('LIGHT', 'COKE', [0.1, 0.1, 0.1]),
  ],
  shipments: [
    shipment('landed', 'delivered', {
      crude_type_id: 'HEAVY',
      arrival_date: '2025-02-28',
      expected_arrival_date: '2025-02-28',
      volume_barrels: 100,
      total_cost: 6000,
      api_gravity_actual: 10,
      sulfur_content_actual: 3,
    }),
    shipment('earlier', 'DELIVERED', {
      crude_type_id: 'HEAVY',
      arrival_date: '2025-02-10',
      expected_arrival_date: '2025-02-07',
      price_per_barrel: 1,
      volume_barrels: 0,
      total_cost: 5,
    }),
    shipment('old', 'DELIVERED', { shipment_date: '1965-03-01', arrival_date: '1965-03-15' }),
    shipment('just-in-time', 'Delayed', { expected_arrival_date: march(18), volume_barrels: 2000 }),
    shipment('too-late', 'IN_TRANSIT', { expected_arrival_date: march(21), volume_barrels: 5000 }),
    shipment('dropped', 'CANCELLED', { expected_arrival_date: march(16), volume_barrels: 5000 }),
  ],
  quality_tests: [
    ...['pass', 'Marginal', 'PENDING', 'FAIL', 'PASS'].map((test_result_status, index) => ({
      test_id: `q${index}`,
      refinery_id: 'R1',
      test_datetime: '2025-03-15T00:00:00Z',
      test_result_status,
      api_gravity: index ? 30 : 35,
    })),
    { test_id: 'old', test_datetime: '1965-03-15T23:59:59Z', test_result_status: 'pending', flash_point_f: 32 },
  ],
};
