import { dimension, z } from 'cupel';
import { date, flag, number, oneSpelling, productType, text } from './columns.js';

const isActive = flag.describe('Only false makes it inactive');

export const refineries = dimension({
  description: 'The refineries of the fleet',
  schema: z.object({
    refinery_id: z.string(),
    refinery_name: text,
    location_city: text,
    location_state: text,
    location_country: text,
    latitude: number,
    longitude: number,
    capacity_bpd: number.describe('Barrels a day'),
    complexity_index: number,
    commissioned_date: date,
    operator_name: text,
    is_active: isActive,
    last_turnaround_date: date,
  }),
  key: 'refinery_id',
});

export const units = dimension({
  description: 'The processing units, and their maintenance',
  schema: z.object({
    unit_id: z.string(),
    refinery_id: text,
    unit_name: text,
    unit_type: text,
    unit_subtype: text,
    capacity_bpd: number.describe('Barrels a day'),
    design_efficiency: number.describe('A fraction'),
    installation_date: date,
    last_maintenance_date: date,
    maintenance_interval_days: number,
    manufacturer: text,
    model_number: text,
    is_active: isActive,
  }),
  key: 'unit_id',
});

export const tanks = dimension({
  description: 'The storage tanks',
  schema: z.object({
    tank_id: z.string(),
    refinery_id: text,
    tank_name: text,
    tank_type: text,
    product_type: productType,
    capacity_barrels: number,
    min_operating_level: number.describe('A fraction of its capacity'),
    max_operating_level: number.describe('A fraction of its capacity'),
    diameter_feet: number,
    height_feet: number,
    material: text,
    has_heating: flag,
    has_mixer: flag,
    last_inspection_date: date,
    is_active: isActive,
  }),
  key: 'tank_id',
});

export const crudeTypes = dimension({
  description: 'The crude oils, and their typical quality',
  schema: z.object({
    crude_type_id: z.string(),
    crude_name: text,
    crude_abbreviation: text,
    origin_country: text,
    origin_region: text,
    api_gravity_typical: number.describe('Degrees API'),
    sulfur_content_typical: number.describe('Per cent by mass'),
    classification: oneSpelling('Light', 'Medium', 'Heavy'),
    sweetness: oneSpelling('Sweet', 'Sour'),
    benchmark_price_differential: number.describe('Its price per barrel less that of the benchmark'),
  }),
  key: 'crude_type_id',
});

export const products = dimension({
  description: 'What the refineries make',
  schema: z.object({
    product_id: z.string(),
    product_name: text,
    product_category: text,
    product_grade: text,
    density_min: number,
    density_max: number,
    sulfur_max_ppm: number,
    typical_yield_pct: number.describe('A fraction'),
    unit_of_measure: text,
  }),
  key: 'product_id',
});

export const sensors = dimension({
  description: 'The sensors, and their limits',
  schema: z.object({
    sensor_id: z.string(),
    unit_id: text,
    refinery_id: text,
    sensor_name: text,
    sensor_type: oneSpelling(
      'Temperature',
      'Pressure',
      'Flow Rate',
      'Level',
      'Vibration',
      'pH',
      'Density',
      'Viscosity',
    ),
    measurement_unit: text,
    min_value: number,
    max_value: number,
    warning_low: number,
    warning_high: number,
    critical_low: number,
    critical_high: number,
    reading_interval_seconds: number,
    manufacturer: text,
    model: text,
    installation_date: date,
    calibration_date: date,
    is_active: isActive,
  }),
  key: 'sensor_id',
});

export const blendLimits = dimension({
  description: "What a refinery asks of its crude blend. An empty value takes the blend plan's default",
  schema: z.object({
    refinery_id: z.string(),
    max_sulfur_pct: number.describe('Per cent by mass'),
    min_api_gravity: number.describe('Degrees API'),
    max_api_gravity: number.describe('Degrees API'),
    benchmark_price: number.describe('Per barrel. With its differential, it prices a crude that has had no delivery'),
  }),
  key: 'refinery_id',
});
