import { model } from 'cupel';
import { PRODUCT } from './names.js';

export const yieldSensitivity = model({
  description: "How each product's yield moves with the crude's gravity and sulfur, over all rows of production",
  grain: 'product_id',
  slice: 'whole',
  inputs: ['product_yield'],
  columns: {
    ...PRODUCT,
    sample_count: 'Rows of production that state a yield',
    api_gravity_slope: 'The change in yield per degree API, by least squares',
    api_gravity_r: "Pearson's r of yield and gravity",
    sulfur_slope: 'The change in yield per percentage point of sulfur, by least squares',
    sulfur_r: "Pearson's r of yield and sulfur",
  },
  audits: {
    'every yield is counted': { total: 'sum(sample_count)', equals: 'sum(sample_count)', of: 'product_yield' },
    'r lies between -1 and 1': { never: 'abs(api_gravity_r) > 1.000001 OR abs(sulfur_r) > 1.000001' },
  },
  sql: `
    WITH points AS (
      SELECT product_id, quality, x, sample_count AS n, min_yield, max_yield,
        x - sum(n * x) OVER fit / sum(n) OVER fit AS dx,
        avg_yield - sum(n * avg_yield) OVER fit / sum(n) OVER fit AS dy,
        ifNull(pow(yield_stddev, 2), 0) * (n - 1) AS squares_within
      FROM product_yield
      ARRAY JOIN ['gravity', 'sulfur'] AS quality, [api_gravity_typical, sulfur_content_typical] AS x
      WHERE x IS NOT NULL AND avg_yield IS NOT NULL
      WINDOW fit AS (PARTITION BY product_id, quality)
    ),
    fits AS (
      SELECT product_id, quality,
        if(min(min_yield) = max(max_yield), 0, sum(n * dx * dy)) / sum(n * dx * dx) AS slope,
        if(min(min_yield) = max(max_yield), NULL, slope * sqrt(sum(n * dx * dx) / sum(squares_within + n * dy * dy))) AS r
      FROM points
      GROUP BY product_id, quality
      HAVING min(x) < max(x)
    )
    SELECT product_id, product_name, sample_count,
      maxIf(slope, quality = 'gravity') AS api_gravity_slope, maxIf(r, quality = 'gravity') AS api_gravity_r,
      maxIf(slope, quality = 'sulfur') AS sulfur_slope, maxIf(r, quality = 'sulfur') AS sulfur_r
    FROM (
      SELECT product_id, product_name, sum(sample_count) AS sample_count FROM product_yield GROUP BY product_id, product_name
    ) AS totals
    LEFT JOIN fits USING (product_id)
    GROUP BY product_id, product_name, sample_count`,
});
