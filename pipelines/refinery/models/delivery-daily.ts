import { model } from 'cupel';
import { REFINERY } from './names.js';

export const deliveryDaily = model({
  description: "Each refinery's delivered shipments, by the day on which they arrived",
  grain: ['refinery_id', 'arrival_date'],
  time: 'arrival_date',
  slice: 'day',
  inputs: [{ from: 'shipments', time: 'arrival_date' }],
  columns: {
    ...REFINERY,
    arrival_date: 'The day',
    deliveries: 'Delivered shipments',
    delivered_barrels: 'Their volume',
    on_time_rate: 'Of those with an expected day, the share that arrived no later',
    avg_days_delayed: 'The mean of arrival less expected arrival. An early one counts below 0',
  },
  audits: {
    'every delivery is counted': { total: 'sum(deliveries)', equals: "countIf(status = 'DELIVERED')", of: 'shipments' },
  },
  sql: `
    SELECT refinery_id, argMax(refinery_name, (shipment_date, shipment_id)) AS refinery_name, arrival_date,
      count() AS deliveries,
      sum(volume_barrels) AS delivered_barrels,
      avg(days_delayed <= 0) AS on_time_rate,
      avg(days_delayed) AS avg_days_delayed
    FROM shipments
    WHERE status = 'DELIVERED'
    GROUP BY refinery_id, arrival_date`,
});
