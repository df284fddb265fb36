import { source, z } from 'cupel';
import { celsius, kilopascals, number, status, text } from './columns.js';

export const qualityTests = source({
  description: 'Laboratory tests of crude and products',
  schema: z.object({
    test_id: z.string(),
    refinery_id: text,
    sample_source_type: text,
    sample_source_id: text,
    tank_id: text,
    test_datetime: z.iso.datetime(),
    test_type: text,
    technician_id: text,
    api_gravity: number,
    sulfur_content_pct: number,
    water_sediment_pct: number,
    viscosity_cst: number,
    pour_point_f: number,
    reid_vapor_pressure: number.describe('psi'),
    octane_number: number,
    cetane_number: number,
    flash_point_f: number,
    test_result_status: status.describe('PASS, FAIL, MARGINAL or PENDING'),
    notes: text,
  }),
  key: 'test_id',
  time: 'test_datetime',
  lookups: { refinery: { from: 'refineries', on: 'refinery_id' } },
  derive: {
    refinery_name: 'refinery.refinery_name',
    pour_point_c: celsius('pour_point_f'),
    flash_point_c: celsius('flash_point_f'),
    reid_vapor_pressure_kpa: kilopascals('reid_vapor_pressure'),
  },
});
