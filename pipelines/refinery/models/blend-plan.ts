import { model, z } from 'cupel';
import { planBlends } from './blend/plan.js';
import { number, text } from '../sources/columns.js';
import { ACTIVE } from './versions.js';

export const blendPlan = model({
  description: "The cheapest mix of each refinery's crudes that fills a day of distillation within its limits",
  grain: ['refinery_id', 'crude_type_id'],
  slice: 'whole',
  minInterval: '1 minute',
  inputs: ['inventory_status', 'crude_deliveries', 'refineries', 'units', 'crude_types', 'blend_limits'],
  params: { max_sulfur_pct: 1.5, min_api_gravity: 28, max_api_gravity: 42, benchmark_price: 75 },
  columns: {
    refinery_id: z.string().describe('The refinery'),
    refinery_name: text.describe("The refinery's name"),
    crude_type_id: text.describe('The crude. NULL on the one row of a refinery whose tanks name none'),
    crude_name: text.describe("The crude's name"),
    barrels: z.number().describe('How much of this crude to run'),
    cost: z.number().describe('What those barrels cost'),
    available_barrels: number.describe("What the refinery's tanks hold of it above their minimum levels"),
    price_per_barrel: number.describe('Its price'),
    api_gravity: number.describe('Its gravity, degrees API. Without one, it is not used'),
    sulfur_pct: number.describe('Its sulfur, per cent by mass. Without one, it is not used'),
    shipment_id: text.describe('The delivery that gives its price and quality. NULL where they are the typical ones'),
    plan_status: z.string().describe('FULL, PARTIAL where only a part of the day can be filled, or INFEASIBLE'),
    unmet_limit: text.describe(
      'What stands in the way of a full day: max_sulfur_pct, min_api_gravity, max_api_gravity, stock or capacity',
    ),
    target_barrels: number.describe("A day of the refinery's distillation capacity"),
    blend_barrels: z.number().describe('The volume of the whole blend'),
    blend_cost: z.number().describe('The cost of the whole blend'),
    blend_api_gravity: number.describe("The blend's gravity, from its specific gravity by volume"),
    blend_sulfur_pct: number.describe("The blend's sulfur, by mass"),
    max_sulfur_pct: z.number().describe("The refinery's sulfur ceiling"),
    min_api_gravity: z.number().describe('The low end of its gravity band'),
    max_api_gravity: z.number().describe('The high end of its gravity band'),
  },
  audits: {
    'a blend keeps to its limits and its stock': {
      never: `blend_sulfur_pct > max_sulfur_pct + 0.001
        OR blend_api_gravity NOT BETWEEN min_api_gravity - 0.001 AND max_api_gravity + 0.001
        OR barrels < 0 OR barrels > available_barrels OR blend_barrels > greatest(0, target_barrels) * 1.000001 + 0.001`,
    },
    'a plan that falls short says why': { never: "(plan_status = 'FULL') != (unmet_limit IS NULL)" },
  },
  sql: `
    WITH stocks AS (
      SELECT refinery_id, crude_type_id, round(sum(usable_barrels), 6) AS available_barrels
      FROM inventory_status WHERE product_type = 'Crude Oil' AND crude_type_id IS NOT NULL
      GROUP BY refinery_id, crude_type_id
    ),
    stills AS (
      SELECT refinery_id, round(sum(capacity_bpd), 6) AS distillation_bpd
      FROM units WHERE ${ACTIVE} AND unit_type ILIKE '%distill%' GROUP BY refinery_id
    ),
    own AS (
      SELECT refinery_id, crude_type_id,
        max((last_arrival_date, last_shipment_id, last_price_per_barrel, last_api_gravity, last_sulfur_content)) AS own_last
      FROM crude_deliveries GROUP BY refinery_id, crude_type_id
    ),
    fleet AS (SELECT crude_type_id, max(own_last) AS fleet_last FROM own GROUP BY crude_type_id),
    if(own.refinery_id IS NULL, fleet_last, own_last) AS delivery
    SELECT refinery.refinery_id AS refinery_id, refinery_name, stocks.crude_type_id AS crude_type_id, crude_name,
      available_barrels,
      coalesce(delivery.3, ifNull(benchmark_price, {benchmark_price:Float64}) + ifNull(benchmark_price_differential, 0)) AS price_per_barrel,
      coalesce(delivery.4, api_gravity_typical) AS api_gravity,
      coalesce(delivery.5, sulfur_content_typical) AS sulfur_pct,
      nullIf(delivery.2, '') AS shipment_id,
      coalesce(distillation_bpd, capacity_bpd) AS target_barrels,
      ifNull(limits.max_sulfur_pct, {max_sulfur_pct:Float64}) AS max_sulfur_pct,
      ifNull(limits.min_api_gravity, {min_api_gravity:Float64}) AS min_api_gravity,
      ifNull(limits.max_api_gravity, {max_api_gravity:Float64}) AS max_api_gravity
    FROM (SELECT * FROM refineries WHERE ${ACTIVE}) AS refinery
    LEFT JOIN stocks ON stocks.refinery_id = refinery.refinery_id
    LEFT JOIN stills ON stills.refinery_id = refinery.refinery_id
    LEFT JOIN (SELECT * FROM blend_limits WHERE _is_current) AS limits ON limits.refinery_id = refinery.refinery_id
    LEFT JOIN (SELECT * FROM crude_types WHERE _is_current) AS crude ON crude.crude_type_id = stocks.crude_type_id
    LEFT JOIN own ON own.refinery_id = refinery.refinery_id AND own.crude_type_id = stocks.crude_type_id
    LEFT JOIN fleet ON fleet.crude_type_id = stocks.crude_type_id
    ORDER BY refinery_id, crude_type_id`,
  compute: planBlends,
});
