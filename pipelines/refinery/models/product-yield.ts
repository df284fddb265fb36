import { model } from 'cupel';
import { merged } from './moments.js';
import { CRUDE, PRODUCT } from './names.js';

const YIELDS = merged(
  'part.sample_count',
  'part.avg_yield',
  'part.squared_deviations',
  'part.min_yield',
  'part.max_yield',
);

export const productYield = model({
  description: 'The yield of each product from each crude, over all time',
  grain: ['crude_type_id', 'product_id'],
  slice: 'whole',
  inputs: ['yield_daily', 'crude_types', 'products'],
  columns: {
    ...CRUDE,
    classification: 'Light, Medium or Heavy',
    sweetness: 'Sweet or Sour',
    api_gravity_typical: "The crude's gravity, degrees API",
    sulfur_content_typical: "The crude's sulfur, per cent by mass",
    ...PRODUCT,
    product_category: 'The kind of product',
    avg_yield: 'The mean yield, a fraction',
    yield_stddev: 'The sample standard deviation of the yields',
    min_yield: 'The least yield',
    max_yield: 'The greatest yield',
    sample_count: 'Rows of production that state a yield',
    yield_vs_typical: "The mean less the product's typical yield",
  },
  audits: {
    'every yield of a crude and a product is counted': {
      total: 'sum(sample_count)',
      equals: 'sumIf(sample_count, crude_type_id IS NOT NULL AND product_id IS NOT NULL)',
      of: 'yield_daily',
    },
  },
  sql: `
    WITH yields AS (
      SELECT crude_type_id, product_id,
        ${YIELDS.mean} AS avg_yield,
        ${YIELDS.stddev} AS yield_stddev,
        min(part.min_yield) AS min_yield,
        max(part.max_yield) AS max_yield,
        sum(part.sample_count) AS sample_count
      FROM yield_daily AS part
      WHERE crude_type_id IS NOT NULL AND product_id IS NOT NULL
      GROUP BY crude_type_id, product_id
    )
    SELECT yields.crude_type_id AS crude_type_id, crude_name, classification, sweetness,
      api_gravity_typical, sulfur_content_typical, yields.product_id AS product_id, product_name, product_category,
      avg_yield, yield_stddev, min_yield, max_yield, sample_count,
      round(avg_yield - typical_yield_pct, 14) AS yield_vs_typical
    FROM yields
    LEFT JOIN (SELECT * FROM crude_types WHERE _is_current) AS crude ON crude.crude_type_id = yields.crude_type_id
    LEFT JOIN (SELECT * FROM products WHERE _is_current) AS product ON product.product_id = yields.product_id`,
});
