import { source, z } from 'cupel';
import { celsius, derived, flag, number, productType, status, text } from './columns.js';

export const inventory = source({
  description: 'Tank levels',
  schema: z.object({
    inventory_id: text,
    tank_id: z.string(),
    refinery_id: text,
    measurement_timestamp: z.iso.datetime(),
    volume_barrels: number,
    fill_percentage: number.describe('A fraction'),
    temperature_f: number,
    water_bottom_inches: number,
    product_type: productType,
    crude_type_id: text,
    product_id: text,
    measurement_method: status,
    is_verified: flag,
  }),
  key: ['tank_id', 'measurement_timestamp'],
  time: 'measurement_timestamp',
  lookups: { tank: { from: 'tanks', on: 'tank_id' } },
  warn: { 'fill_percentage is far above 1, and should be a fraction': 'fill_percentage > 1.5' },
  derive: {
    tank_name: 'tank.tank_name',
    temperature_c: celsius('temperature_f'),
    level_barrels: derived(
      'coalesce(volume_barrels, fill_percentage * tank.capacity_barrels)',
      "The volume, else the fill × the tank's capacity",
    ),
    level_fraction: derived(
      'coalesce(fill_percentage, volume_barrels / tank.capacity_barrels)',
      "The fill, else the volume ÷ the tank's capacity",
    ),
  },
});
