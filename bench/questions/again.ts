/** Model-written after the faults that `after` showed were fixed and committed. */
import { BEACH, DAY, GAS, LOGS, REPAIRS, ROOM, RUNS, lastWeek } from './shorthand.js';
import type { Question } from './world.js';

// prettier-ignore
export const again: Question[] = [
  ['Were the waves bigger at Dune Park or at North Pier in January?', `SELECT beach_name, avg(wave_height_meters) FROM ${BEACH} WHERE beach_name IN ('Dune Park Beach', 'North Pier Beach') AND toYYYYMM(${DAY}) = 202601 GROUP BY 1`],
  ['What was the coldest day at Breakwater?', `SELECT ${DAY}, avg(water_temperature_celsius) v FROM ${BEACH} WHERE beach_name = 'Breakwater Beach' GROUP BY 1 ORDER BY v LIMIT 1`],
  ['how cloudy was the water on new years day', `SELECT avg(turbidity_ntu) FROM ${BEACH} WHERE ${DAY} = '2026-01-01'`],
  ['Can you graph daily wave heights at South Shoal for the last two weeks?', `SELECT ${DAY}, avg(wave_height_meters) FROM ${BEACH} WHERE beach_name = 'South Shoal Beach' AND ${DAY} >= '2026-03-05' GROUP BY 1`],
  ['Has turbidity ever been over 30 NTU at Lighthouse?', `SELECT countIf(turbidity_ntu > 30) FROM ${BEACH} WHERE beach_name = 'Lighthouse Beach'`],
  ['How many measurements did each beach report in December?', `SELECT beach_name, count() FROM ${BEACH} WHERE toYYYYMM(${DAY}) = 202512 GROUP BY 1`],
  ['Which beach is closest to downtown?'],

  ['Which room is hottest right now?', `SELECT device_id, argMax(temperature, event_time) v FROM ${ROOM} GROUP BY 1 ORDER BY v DESC LIMIT 1`],
  ['When did room 1 last overheat?', `SELECT toDate(max(event_time)) FROM ${ROOM} WHERE device_id = 'room-1' AND temperature > 40`],
  ["what's the humidity been like in room-0 over the past 3 hours", `SELECT avg(humidity) FROM ${ROOM} WHERE device_id = 'room-0' AND event_time >= '2026-03-18 12:00:00'`],
  ['max temp for every room except room 2', `SELECT device_id, max(temperature) FROM ${ROOM} WHERE device_id != 'room-2' GROUP BY 1`],
  ['How warm was room 0 this morning?', `SELECT avg(temperature) FROM ${ROOM} WHERE device_id = 'room-0' AND event_time BETWEEN '2026-03-18 06:00:00' AND '2026-03-18 11:59:59'`],
  ['Is the window open in room 1?'],

  ['Tell me which site was worst for leaks over the last 10 days', `SELECT facility_name, countIf(methane_leak_detected) v FROM ${GAS} WHERE toDate(timestamp) >= '2026-03-09' GROUP BY 1 ORDER BY v DESC LIMIT 1`],
  ['Which gas do we emit the most of?', 'SELECT gas_type, sum(emissions_kg) v FROM gold.emissions_fact_daily GROUP BY 1 ORDER BY v DESC LIMIT 1'],
  ['How windy was it at Salt Creek on March 15?', `SELECT avg(wind_speed_m_s) FROM ${GAS} WHERE facility_id = 102 AND toDate(timestamp) = '2026-03-15'`],
  ['alerts with a severity of 4 or higher last week', `SELECT count() FROM gold.emissions_alerts WHERE severity >= 4 AND ${lastWeek('timestamp')}`],
  ["What were Mesa Ridge's total hydrogen sulfide emissions in March?", "SELECT sum(emissions_kg) FROM gold.emissions_fact_daily WHERE facility_id = 101 AND gas_type = 'H2S' AND date >= '2026-03-01'"],
  ['Which day saw the most safety violations across all plants?', `SELECT toDate(timestamp), countIf(safety_threshold_exceeded) v FROM ${GAS} GROUP BY 1 ORDER BY v DESC LIMIT 1 WITH TIES`],
  ['How big a fine will we get for the leaks?'],

  ['Which product has the worst defect rate on the Welder?', `SELECT product_type, sum(defective_units) / sum(units_produced) v FROM ${LOGS} WHERE machine = 'Welder-A6' GROUP BY 1 ORDER BY v DESC LIMIT 1`],
  ['How much money went on repairs each month?', `SELECT toStartOfMonth(timestamp), sum(cost) FROM ${REPAIRS} GROUP BY 1`],
  ['which machine vibrates the most', 'SELECT machine, avg(vibration_level) v FROM silver.factory_sensors GROUP BY 1 ORDER BY v DESC LIMIT 1'],
  ['How many unplanned repairs has the Press had?', `SELECT count() FROM ${REPAIRS} WHERE machine = 'Press-A3' AND maintenance_type = 'Unscheduled'`],
  ['Did we make more shafts or gears in February?', `SELECT product_type, sum(units_produced) FROM ${LOGS} WHERE product_type IN ('Shaft', 'Gear') AND toYYYYMM(timestamp) = 202602 GROUP BY 1`],
  ['List machines that spent over $3,000 on maintenance', `SELECT machine, sum(cost) v FROM ${REPAIRS} GROUP BY 1 HAVING v > 3000`],
  ['How old is the Drill?'],

  ['Are there units we should be worried about failing?', 'SELECT unit_name, sensor_name FROM gold.refinery_early_warnings WHERE reading_date = (SELECT max(reading_date) FROM gold.refinery_equipment_health)'],
  ['Which refinery is the most energy intensive?', `SELECT refinery_name, sum(energy_consumed_mmbtu) / sum(output_volume_barrels) v FROM ${RUNS} GROUP BY 1 ORDER BY v DESC LIMIT 1`],
  ['How long until Whiting is out of gasoline?', "SELECT days_of_supply FROM gold.refinery_supply_forecast WHERE refinery_id = 'REF-001' AND product_type = 'Gasoline'"],
  ['How many critical readings did vibration sensors give last week?', `SELECT countIf(alert_status = 'CRITICAL') FROM silver.refinery_readings WHERE sensor_type = 'Vibration' AND ${lastWeek('reading_timestamp')}`],
  ['What shipments are still in transit to Carson?', "SELECT shipment_id FROM silver.refinery_shipments WHERE status = 'IN_TRANSIT' AND refinery_id = 'REF-002'"],
  ['weekly jet fuel production at Baytown', `SELECT toMonday(production_hour), sum(output_volume_barrels) FROM ${RUNS} WHERE product_name = 'Jet Fuel' AND refinery_id = 'REF-000' GROUP BY 1`],
  ['Which crude has the most sulphur?', "SELECT crude_name, avg(sulfur_content_actual) v FROM silver.refinery_shipments WHERE status = 'DELIVERED' GROUP BY 1 ORDER BY v DESC LIMIT 1"],
  ['Should we shut down Cracking 2?'],
];
