import { model } from 'cupel';
import { REFINERY, UNIT } from './names.js';

const WEEK = 'The mean over that day and the six before';

export const unitEfficiency = model({
  description: "Each unit's efficiency by day, with seven-day means and its rank among its kind",
  grain: ['unit_id', 'production_date'],
  time: 'production_date',
  slice: 'day',
  inputs: [{ from: 'production', lookBack: '6 days' }],
  columns: {
    ...UNIT,
    ...REFINERY,
    production_date: 'The day',
    production_rows: 'Rows of production',
    efficiency_rows: 'Those that have an efficiency ratio',
    output_barrels: 'Output',
    energy_mmbtu: 'Energy, MMBtu',
    efficiency_ratio: 'The mean over its rows of yield ÷ design efficiency',
    capacity_utilization: 'Output ÷ its daily capacity',
    energy_per_barrel: 'Energy ÷ output, MMBtu per barrel',
    downtime_minutes: 'Downtime',
    efficiency_ratio_7d: WEEK,
    capacity_utilization_7d: WEEK,
    energy_per_barrel_7d: WEEK,
    downtime_minutes_7d: WEEK,
    efficiency_rank: "Its place by efficiency_ratio among the fleet's units of its type that day. 1 is the best",
    units_of_type: 'How many units are in that ranking',
  },
  audits: {
    'every row is counted': { total: 'sum(production_rows)', equals: 'count()', of: 'production' },
    'a rank lies within its ranking': { never: 'efficiency_rank > units_of_type' },
  },
  sql: `
    WITH days AS (
      WITH (production_hour, output_id) AS position
      SELECT unit_id, argMax(unit_name, position) AS unit_name, argMax(unit_type, position) AS unit_type,
        argMax(refinery_id, position) AS refinery_id, argMax(refinery_name, position) AS refinery_name,
        toDate32(production_hour) AS production_date,
        count() AS production_rows,
        count(production.efficiency_ratio) AS efficiency_rows,
        sum(output_volume_barrels) AS output_barrels,
        sum(energy_consumed_mmbtu) AS energy_mmbtu,
        avg(efficiency_ratio) AS efficiency_ratio,
        sum(capacity_utilization) / 24 AS capacity_utilization,
        energy_mmbtu / nullIf(output_barrels, 0) AS energy_per_barrel,
        sum(downtime_minutes) AS downtime_minutes
      FROM production
      GROUP BY unit_id, production_date
    )
    SELECT *,
      avg(efficiency_ratio) OVER week AS efficiency_ratio_7d,
      avg(capacity_utilization) OVER week AS capacity_utilization_7d,
      avg(energy_per_barrel) OVER week AS energy_per_barrel_7d,
      avg(downtime_minutes) OVER week AS downtime_minutes_7d,
      -- Rounded, so that the order in which rows were summed cannot break a tie.
      if(efficiency_ratio IS NULL, NULL,
        rank() OVER (PARTITION BY unit_type, production_date ORDER BY round(efficiency_ratio, 9) DESC)) AS efficiency_rank,
      count(efficiency_ratio) OVER (PARTITION BY unit_type, production_date) AS units_of_type
    FROM days
    WINDOW week AS (PARTITION BY unit_id ORDER BY toInt32(production_date) RANGE 6 PRECEDING)`,
});
