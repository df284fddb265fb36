import { model } from 'cupel';
import { CRUDE, PRODUCT, REFINERY } from './names.js';

export const yieldDaily = model({
  description: 'What each refinery made of each crude, by product and day',
  grain: ['refinery_id', 'crude_type_id', 'product_id', 'production_date'],
  time: 'production_date',
  slice: 'day',
  inputs: ['production'],
  columns: {
    ...REFINERY,
    ...CRUDE,
    ...PRODUCT,
    production_date: 'The day',
    output_barrels: 'Output',
    sample_count: 'Rows that state a yield',
    avg_yield: 'The mean yield, a fraction',
    squared_deviations: 'The sum of the squared deviations from that mean',
    min_yield: 'The least yield',
    max_yield: 'The greatest yield',
  },
  audits: {
    'every yield is counted': { total: 'sum(sample_count)', equals: 'count(yield_percentage)', of: 'production' },
  },
  sql: `
    WITH (production_hour, output_id) AS position
    SELECT refinery_id, argMax(refinery_name, position) AS refinery_name,
      input_crude_type_id AS crude_type_id, argMax(crude_name, position) AS crude_name,
      output_product_id AS product_id, argMax(product_name, position) AS product_name,
      toDate32(production_hour) AS production_date,
      sum(output_volume_barrels) AS output_barrels,
      count(yield_percentage) AS sample_count,
      avg(yield_percentage) AS avg_yield,
      if(min_yield = max_yield, 0, varPopStable(yield_percentage) * sample_count) AS squared_deviations,
      min(yield_percentage) AS min_yield,
      max(yield_percentage) AS max_yield
    FROM production
    GROUP BY refinery_id, crude_type_id, product_id, production_date`,
});
