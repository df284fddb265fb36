import { model } from 'cupel';
import { REFINERY } from './names.js';

export const dailyKpis = model({
  description: "Each refinery's production by day",
  grain: ['refinery_id', 'production_date'],
  time: 'production_date',
  slice: 'day',
  inputs: ['production'],
  columns: {
    ...REFINERY,
    production_date: 'The day',
    capacity_bpd: "The refinery's capacity, barrels a day",
    total_crude_processed: 'Input, barrels',
    total_products_produced: 'Output, barrels',
    overall_yield: 'Output ÷ input',
    capacity_utilization: "Input ÷ the refinery's daily capacity",
    energy_intensity: 'Energy ÷ output, MMBtu per barrel',
    total_downtime_minutes: 'Downtime',
    downtime_percentage: 'Downtime as a fraction of the unit-hours reported',
    on_spec_rate: 'The share of rows graded On-Spec',
    premium_rate: 'The share of rows graded Premium',
  },
  audits: {
    'all crude is counted': {
      total: 'sum(total_crude_processed)',
      equals: 'sum(input_volume_barrels)',
      of: 'production',
    },
    'no row has two grades': { never: 'on_spec_rate + premium_rate > 1.000001' },
  },
  sql: `
    WITH (production_hour, output_id) AS position
    SELECT refinery_id, argMax(refinery_name, position) AS refinery_name, toDate32(production_hour) AS production_date,
      argMax(refinery_capacity_bpd, position) AS capacity_bpd,
      sum(input_volume_barrels) AS total_crude_processed,
      sum(output_volume_barrels) AS total_products_produced,
      total_products_produced / total_crude_processed AS overall_yield,
      total_crude_processed / capacity_bpd AS capacity_utilization,
      sum(energy_consumed_mmbtu) / total_products_produced AS energy_intensity,
      sum(downtime_minutes) AS total_downtime_minutes,
      total_downtime_minutes / (60 * uniqExact(unit_id, toHour(production_hour))) AS downtime_percentage,
      countIf(quality_grade = 'On-Spec') / count() AS on_spec_rate,
      countIf(quality_grade = 'Premium') / count() AS premium_rate
    FROM production
    GROUP BY refinery_id, production_date`,
});
