import { source, z } from 'cupel';
import { celsius, derived, kilopascals, number, oneSpelling, text } from './columns.js';

export const production = source({
  description: 'What each unit took in and made, by hour and product',
  schema: z.object({
    output_id: z.string(),
    unit_id: z.string(),
    refinery_id: z.string(),
    production_hour: z.iso.datetime(),
    input_volume_barrels: number,
    input_crude_type_id: text,
    output_product_id: text,
    output_volume_barrels: number,
    yield_percentage: number.describe('A fraction'),
    energy_consumed_mmbtu: number,
    operating_temperature_f: number,
    operating_pressure_psi: number,
    downtime_minutes: number,
    quality_grade: oneSpelling('On-Spec', 'Off-Spec', 'Premium'),
    shift_id: text,
  }),
  key: 'output_id',
  time: 'production_hour',
  lookups: {
    unit: { from: 'units', on: 'unit_id' },
    refinery: { from: 'refineries', on: 'refinery_id' },
    product: { from: 'products', on: 'output_product_id' },
    crude: { from: 'crude_types', on: 'input_crude_type_id' },
  },
  warn: { 'yield_percentage is far above 1, and should be a fraction': 'yield_percentage > 1.5' },
  derive: {
    unit_name: 'unit.unit_name',
    unit_type: 'unit.unit_type',
    refinery_name: 'refinery.refinery_name',
    refinery_capacity_bpd: 'refinery.capacity_bpd',
    product_name: 'product.product_name',
    crude_name: 'crude.crude_name',
    efficiency_ratio: derived('yield_percentage / unit.design_efficiency', "Yield ÷ the unit's design efficiency"),
    capacity_utilization: derived(
      'output_volume_barrels / (unit.capacity_bpd / 24)',
      "Output ÷ a 24th of the unit's daily capacity",
    ),
    energy_per_barrel: derived('energy_consumed_mmbtu / output_volume_barrels', 'MMBtu per barrel of output'),
    operating_temperature_c: celsius('operating_temperature_f'),
    operating_pressure_kpa: kilopascals('operating_pressure_psi'),
  },
});
