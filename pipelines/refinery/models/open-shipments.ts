import { model } from 'cupel';
import { CRUDE, REFINERY } from './names.js';

const IS_OPEN = "status IN ('SCHEDULED', 'IN_TRANSIT', 'DELAYED') OR (status IS NULL AND arrival_date IS NULL)";

export const openShipments = model({
  description: 'The shipments that are still to be delivered',
  grain: 'shipment_id',
  time: 'shipment_date',
  slice: 'day',
  inputs: ['shipments'],
  columns: {
    shipment_id: 'The shipment',
    ...REFINERY,
    refinery_latitude: "The refinery's latitude",
    refinery_longitude: "The refinery's longitude",
    ...CRUDE,
    origin_country: "The crude's country",
    origin_port: 'Where it is loaded',
    vessel_name: 'What carries it',
    status: 'SCHEDULED, IN_TRANSIT or DELAYED',
    shipment_date: 'When it leaves',
    expected_arrival_date: 'When it is expected',
    volume_barrels: 'Its volume',
  },
  audits: { 'every open shipment is here': { total: 'count()', equals: `countIf(${IS_OPEN})`, of: 'shipments' } },
  sql: `
    SELECT shipment_id, refinery_id, refinery_name, refinery_latitude, refinery_longitude, crude_type_id, crude_name,
      origin_country, origin_port, vessel_name, status, shipment_date, expected_arrival_date, volume_barrels
    FROM shipments
    WHERE ${IS_OPEN}`,
});
