import { model } from 'cupel';

export const tankDaily = model({
  description: "Each tank's first and last level of a day, and how far it fell in between",
  grain: ['tank_id', 'measurement_date'],
  time: 'measurement_date',
  slice: 'day',
  inputs: ['inventory'],
  columns: {
    tank_id: 'The tank',
    tank_name: "The tank's name",
    measurement_date: 'The day',
    levels: 'Measurements that state a volume or a fill',
    crude_type_id: 'The crude that was last named in it',
    first_measured: 'The time of the first level',
    first_volume: 'That level, barrels',
    last_measured: 'The time of the last level',
    last_volume: 'That level, barrels',
    last_fill: 'That level, a fraction',
    fall_barrels: "The sum of the falls from each of the day's levels to the next",
  },
  audits: {
    'every level is counted': {
      total: 'sum(levels)',
      equals: 'countIf(volume_barrels IS NOT NULL OR fill_percentage IS NOT NULL)',
      of: 'inventory',
    },
  },
  sql: `
    WITH arraySort(groupArray((measurement_timestamp, level_barrels, level_fraction))) AS series,
      arrayMap(level -> assumeNotNull(level.2), arrayFilter(level -> level.2 IS NOT NULL, series)) AS volumes
    SELECT tank_id, argMax(tank_name, measurement_timestamp) AS tank_name,
      toDate32(measurement_timestamp) AS measurement_date,
      count() AS levels,
      argMax(crude_type_id, measurement_timestamp) AS crude_type_id,
      series[1].1 AS first_measured, series[1].2 AS first_volume,
      series[-1].1 AS last_measured, series[-1].2 AS last_volume, series[-1].3 AS last_fill,
      arraySum(change -> greatest(0, -change), arrayDifference(volumes)) AS fall_barrels
    FROM inventory
    WHERE volume_barrels IS NOT NULL OR fill_percentage IS NOT NULL
    GROUP BY tank_id, measurement_date`,
});
