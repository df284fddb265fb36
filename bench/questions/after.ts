/** Model-written after the resolver was finished and committed, in everyday wording. */
import { BEACH, DAY, GAS, LOGS, REPAIRS, ROOM, RUNS, lastWeek } from './shorthand.js';
import type { Question } from './world.js';

// prettier-ignore
export const after: Question[] = [
  ['how warm was the lake at north pier last tuesday', `SELECT avg(water_temperature_celsius) FROM ${BEACH} WHERE beach_name = 'North Pier Beach' AND ${DAY} = '2026-03-17'`],
  ['Where was the water clearest in February?', `SELECT beach_name, avg(turbidity_ntu) v FROM ${BEACH} WHERE toYYYYMM(${DAY}) = 202602 GROUP BY 1 ORDER BY v LIMIT 1`],
  ['How big did the waves get at South Shoal last month?', `SELECT max(wave_height_meters) FROM ${BEACH} WHERE beach_name = 'South Shoal Beach' AND toYYYYMM(${DAY}) = 202602`],
  ["I'd like a week-by-week view of turbidity at Breakwater since Feb 2nd", `SELECT toMonday(${DAY}), avg(turbidity_ntu) FROM ${BEACH} WHERE beach_name = 'Breakwater Beach' AND ${DAY} >= '2026-02-02' GROUP BY 1`],
  ['Do any of the beach sensors need their batteries changed?', "SELECT beach_name FROM gold.beaches_status WHERE battery_status = 'low'"],
  ['Rank the beaches from roughest to calmest', `SELECT beach_name, avg(wave_height_meters) FROM ${BEACH} GROUP BY 1`],
  ['On how many days this year did the water at Dune Park dip below 1 degree?', `SELECT uniqExact(${DAY}) FROM ${BEACH} WHERE beach_name = 'Dune Park Beach' AND toYear(${DAY}) = 2026 AND water_temperature_celsius < 1`],
  ["What's the latest battery voltage at Lighthouse?", `SELECT argMax(battery_life_voltage, measured_at) FROM ${BEACH} WHERE beach_name = 'Lighthouse Beach'`],
  ['How many swimmers were at Harbor Point on Saturday?'],

  ['how humid is it in room 2 at the moment', `SELECT argMax(humidity, event_time) FROM ${ROOM} WHERE device_id = 'room-2'`],
  ['Give me the high and low temperature for room-1 yesterday', `SELECT max(temperature), min(temperature) FROM ${ROOM} WHERE device_id = 'room-1' AND toDate(event_time) = '2026-03-17'`],
  ['Which device sent the most readings over 40 degrees yesterday?', `SELECT device_id, countIf(temperature > 40) v FROM ${ROOM} WHERE toDate(event_time) = '2026-03-17' GROUP BY 1 ORDER BY v DESC LIMIT 1 WITH TIES`],
  ['avg air pressure per room, past 6 hours', `SELECT device_id, avg(pressure) FROM ${ROOM} WHERE event_time >= '2026-03-18 09:00:00' GROUP BY 1`],
  ['What hour of the day is room-0 driest?', `SELECT toHour(event_time), avg(humidity) v FROM ${ROOM} WHERE device_id = 'room-0' GROUP BY 1 ORDER BY v LIMIT 1`],
  ['Was room 1 warmer today than yesterday?', `SELECT avg(temperature) FROM ${ROOM} WHERE device_id = 'room-1' AND toDate(event_time) >= '2026-03-17' GROUP BY toDate(event_time)`],
  ['Count the anomalies for each room', `SELECT device_id, countIf(temperature > 40) FROM ${ROOM} GROUP BY 1`],
  ['Turn the heating down in room 2'],

  ['Of our plants, which one had the worst week for methane leaks last week?', `SELECT facility_name, countIf(methane_leak_detected) v FROM ${GAS} WHERE ${lastWeek('timestamp')} GROUP BY 1 ORDER BY v DESC LIMIT 1`],
  ['How many kilos of CO2 did we put out yesterday?', "SELECT sum(emissions_kg) FROM gold.emissions_fact_daily WHERE gas_type = 'CO2' AND date = '2026-03-17'"],
  ["Break down Harbor Terminal's emissions by gas for last week", `SELECT gas_type, sum(emissions_kg) FROM gold.emissions_fact_daily WHERE facility_id = 103 AND ${lastWeek('date')} GROUP BY 1`],
  ['Any safety violations at Salt Creek today?', `SELECT countIf(safety_threshold_exceeded) FROM ${GAS} WHERE facility_id = 102 AND toDate(timestamp) = '2026-03-18'`],
  ["What's the most common type of alert?", 'SELECT alert_type, count() v FROM gold.emissions_alerts GROUP BY 1 ORDER BY v DESC LIMIT 1'],
  ['number of high wind speed alerts per facility this month', "SELECT facility_name, count() FROM gold.emissions_alerts WHERE alert_type = 'High Wind Speed' AND timestamp >= '2026-03-01' GROUP BY 1"],
  ['Is there a link between the weather and emissions at Mesa Ridge?', 'SELECT wind_speed_r, ambient_temperature_r, ambient_humidity_r FROM gold.emissions_correlations WHERE facility_id = 101'],
  ['Which two facilities emitted the most VOCs?', "SELECT facility_name, sum(emissions_kg) v FROM gold.emissions_fact_daily WHERE gas_type = 'VOCs' GROUP BY 1 ORDER BY v DESC LIMIT 2"],
  ['Are we within our permit limits?'],

  ['Which machine turns out the most bad parts?', `SELECT machine, sum(defective_units) v FROM ${LOGS} GROUP BY 1 ORDER BY v DESC LIMIT 1`],
  ['What have emergency repairs cost us so far this year?', `SELECT sum(cost) FROM ${REPAIRS} WHERE maintenance_type = 'Emergency'`],
  ['How many times was the Grinder serviced in February?', `SELECT count() FROM ${REPAIRS} WHERE machine = 'Grinder-A5' AND toYYYYMM(timestamp) = 202602`],
  ['scrap rate per product, last 30 days', `SELECT product_type, sum(defective_units) / sum(units_produced) FROM ${LOGS} WHERE toDate(timestamp) >= '2026-02-17' GROUP BY 1`],
  ['How long does a scheduled maintenance take on average?', `SELECT avg(duration_minutes) FROM ${REPAIRS} WHERE maintenance_type = 'Scheduled'`],
  ['Which machine uses the most electricity?', 'SELECT machine, sum(estimated_energy_kwh) v FROM gold.factory_machine_daily GROUP BY 1 ORDER BY v DESC LIMIT 1'],
  ['Show Lathe-A2 vs Mill-A1 yield for last week', `SELECT machine, 1 - sum(defective_units) / sum(units_produced) FROM ${LOGS} WHERE machine IN ('Lathe-A2', 'Mill-A1') AND ${lastWeek('timestamp')} GROUP BY 1`],
  ['How many brackets did we make on Monday?', `SELECT sum(units_produced) FROM ${LOGS} WHERE product_type = 'Bracket' AND toDate(timestamp) = '2026-03-16'`],
  ['Which operator should we promote?'],

  ['What equipment is coming up for maintenance?', "SELECT unit_name FROM gold.refinery_unit_status WHERE maintenance_status IN ('OVERDUE', 'DUE_SOON')"],
  ['Is any unit showing signs that it might fail?', 'SELECT unit_name, sensor_name FROM gold.refinery_early_warnings WHERE reading_date = (SELECT max(reading_date) FROM gold.refinery_equipment_health)'],
  ['What percent of capacity did Linden run at last week?', `SELECT sum(total_crude_processed) / sum(capacity_bpd) FROM gold.refinery_daily_kpis WHERE refinery_id = 'REF-003' AND ${lastWeek('production_date')}`],
  ['How much diesel do we have on hand?', "SELECT sum(current_volume) FROM gold.refinery_inventory_status WHERE product_type = 'Diesel'"],
  ['Which cracking unit is in the worst shape?', "SELECT unit_name, health_score FROM gold.refinery_unit_status WHERE unit_type = 'Cracking' ORDER BY health_score LIMIT 1"],
  ['Do sweet crudes yield more gasoline than sour ones?', `SELECT sweetness, avg(yield_percentage) FROM ${RUNS} p JOIN silver.refinery_crude_types c ON p.input_crude_type_id = c.crude_type_id WHERE product_name = 'Gasoline' AND c._is_current GROUP BY 1`],
  ['barrels of crude processed per refinery yesterday', `SELECT refinery_name, sum(input_volume_barrels) FROM ${RUNS} WHERE toDate(production_hour) = '2026-03-17' GROUP BY 1`],
  ['Which tanks are more than 80% full?', 'SELECT tank_name, fill_percentage FROM gold.refinery_inventory_status WHERE fill_percentage > 0.8'],
  ['What are we paying for Maya?', "SELECT sum(total_cost) / sum(volume_barrels) FROM silver.refinery_shipments WHERE crude_name = 'Maya' AND status = 'DELIVERED'"],
  ["What's the oil price going to be next month?"],
];
