import { model } from 'cupel';
import { REFINERY } from './names.js';

/** Whole days from the day of `as_of` to that on which some barrels are used up. */
const lasts = (barrels: string): string => `floor(round(day_gone + ${barrels} / daily_draw_barrels, 9))`;

/** Takes the arrivals in order. One adds to the stock only if that lasts until its day. */
const stockoutDay = (arrivals: string): string =>
  lasts(`arrayFold(
    (stock, arrival) -> stock + if(ifNull(arrival.1 <= ${lasts('stock')}, 0), arrival.2, 0),
    ${arrivals}, ifNull(usable_barrels, 0))`);

export const supplyForecast = model({
  description: "How long each refinery's stock of each product type lasts, as of its latest tank level",
  grain: ['refinery_id', 'product_type'],
  slice: 'whole',
  inputs: ['inventory_status', 'tank_daily', 'daily_kpis', 'open_shipments'],
  columns: {
    ...REFINERY,
    product_type: 'What the tanks hold',
    as_of: 'The time of their latest level',
    tanks: 'Active tanks with a level',
    usable_barrels: 'What they hold above their minimum levels',
    daily_draw_barrels: 'The mean over seven days: for crude, of production input; for products, of falls in level',
    days_of_supply: 'Usable barrels ÷ daily draw',
    incoming_barrels: 'Undelivered crude that has an expected day',
    stockout_date: 'When the stock runs out, with undelivered shipments counted on their expected days',
    depends_on_delayed_shipment: 'Whether it would run out on an earlier day without the DELAYED ones',
  },
  audits: {
    'all usable stock is counted': {
      total: 'sum(usable_barrels)',
      equals: 'sum(usable_barrels)',
      of: 'inventory_status',
    },
    'stock does not run out in the past': { never: 'stockout_date < toDate32(as_of)' },
  },
  sql: `
    WITH stocks AS (
      SELECT refinery_id, refinery_name, product_type, max(last_measured) AS as_of, toDate32(as_of) AS today,
        count() AS tanks, sum(usable_barrels) AS usable_barrels, groupArray(tank_id) AS tank_ids,
        toString((refinery_id, product_type)) AS stock_key
      FROM inventory_status GROUP BY refinery_id, refinery_name, product_type
    ),
    -- Each day also takes the step from the tank's last level before it.
    falls AS (
      SELECT tank_id, measurement_date,
        fall_barrels + greatest(0, ifNull(lagInFrame(last_volume) OVER earlier - first_volume, 0)) AS barrels,
        dateDiff('millisecond', lagInFrame(last_measured, 1, first_measured) OVER earlier, last_measured) / 864e5 AS days
      FROM tank_daily WHERE last_volume IS NOT NULL
      WINDOW earlier AS (PARTITION BY tank_id ORDER BY measurement_date ROWS 1 PRECEDING)
    ),
    product_draws AS (
      SELECT stock_key, sum(draw) AS product_draw FROM (
        SELECT stock_key, sum(barrels) / nullIf(sum(days), 0) AS draw
        FROM falls JOIN (SELECT stock_key, today, arrayJoin(tank_ids) AS tank_id FROM stocks) AS members USING (tank_id)
        WHERE measurement_date > today - 7 GROUP BY stock_key, tank_id
      ) GROUP BY stock_key
    ),
    crude_stocks AS (SELECT stock_key, refinery_id, today FROM stocks WHERE product_type = 'Crude Oil'),
    -- The latest level's own day is not over, and would pull the mean down.
    crude_draws AS (
      SELECT stock_key, avg(total_crude_processed) AS crude_draw
      FROM daily_kpis JOIN crude_stocks USING (refinery_id)
      WHERE production_date BETWEEN today - 7 AND today - 1 GROUP BY stock_key
    ),
    incoming AS (
      SELECT stock_key, arraySort(groupArray((
        assumeNotNull(dateDiff('day', today, expected_arrival_date)), assumeNotNull(volume_barrels), ifNull(status = 'DELAYED', 0)
      ))) AS arrivals
      FROM open_shipments JOIN crude_stocks USING (refinery_id)
      WHERE expected_arrival_date IS NOT NULL AND volume_barrels > 0 GROUP BY stock_key
    ),
    supplies AS (
      SELECT refinery_id, refinery_name, product_type, as_of, today, tanks, usable_barrels, arrivals,
        if(product_type = 'Crude Oil', crude_draw, product_draw) AS daily_draw_barrels,
        (toHour(as_of) * 3600 + toMinute(as_of) * 60 + toSecond(as_of)) / 86400 AS day_gone
      FROM stocks
      LEFT JOIN product_draws ON product_draws.stock_key = stocks.stock_key
      LEFT JOIN crude_draws ON crude_draws.stock_key = stocks.stock_key
      LEFT JOIN incoming ON incoming.stock_key = stocks.stock_key
    ),
    outlooks AS (
      SELECT *, ${stockoutDay('arrivals')} AS days_left,
        ${stockoutDay('arrayFilter(other -> NOT other.3, arrivals)')} AS days_left_undelayed
      FROM supplies
    )
    SELECT refinery_id, refinery_name, product_type, as_of, tanks, usable_barrels, daily_draw_barrels,
      usable_barrels / daily_draw_barrels AS days_of_supply,
      arraySum(arrival -> arrival.2, arrivals) AS incoming_barrels,
      addDays(today, toInt32(if(days_of_supply >= 0 AND daily_draw_barrels > 0 AND days_left <= 36500, days_left, NULL))) AS stockout_date,
      toBool(stockout_date IS NOT NULL AND ifNull(days_left_undelayed < days_left, 0)) AS depends_on_delayed_shipment
    FROM outlooks`,
});
