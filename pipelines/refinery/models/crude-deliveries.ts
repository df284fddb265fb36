import { model } from 'cupel';
import { CRUDE, REFINERY } from './names.js';

export const crudeDeliveries = model({
  description: "Each refinery's delivered shipments of each crude, by the month in which they left",
  grain: ['refinery_id', 'crude_type_id', 'shipment_month'],
  time: 'shipment_month',
  slice: 'month',
  inputs: ['shipments'],
  columns: {
    ...REFINERY,
    ...CRUDE,
    shipment_month: 'The first day of the month',
    deliveries: 'Delivered shipments',
    avg_api_gravity: 'Their mean gravity, degrees API',
    avg_api_gravity_variance: 'Their mean gravity less the typical one',
    avg_sulfur_content: 'Their mean sulfur, per cent by mass',
    avg_sulfur_variance: 'Their mean sulfur less the typical one',
    last_arrival_date: 'When the last of them arrived or, where that is not known, left',
    last_shipment_id: 'That shipment',
    last_price_per_barrel: 'Its price, else its cost per barrel',
    last_api_gravity: 'Its gravity',
    last_sulfur_content: 'Its sulfur',
  },
  audits: {
    'every delivery is counted': { total: 'sum(deliveries)', equals: "countIf(status = 'DELIVERED')", of: 'shipments' },
  },
  sql: `
    WITH (ifNull(arrival_date, shipment_date), shipment_id) AS position,
      argMax((coalesce(price_per_barrel, cost_per_barrel), api_gravity_actual, sulfur_content_actual), position) AS latest
    SELECT refinery_id, argMax(refinery_name, position) AS refinery_name,
      crude_type_id, argMax(crude_name, position) AS crude_name,
      toStartOfMonth(shipment_date) AS shipment_month,
      count() AS deliveries,
      avg(api_gravity_actual) AS avg_api_gravity,
      round(avg(api_gravity_variance), 10) AS avg_api_gravity_variance,
      avg(sulfur_content_actual) AS avg_sulfur_content,
      round(avg(sulfur_variance), 10) AS avg_sulfur_variance,
      max(position).1 AS last_arrival_date, max(position).2 AS last_shipment_id,
      latest.1 AS last_price_per_barrel, latest.2 AS last_api_gravity, latest.3 AS last_sulfur_content
    FROM shipments
    WHERE status = 'DELIVERED'
    GROUP BY refinery_id, crude_type_id, shipment_month`,
});
