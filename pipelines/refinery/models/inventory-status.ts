import { model } from 'cupel';
import { tankStatus } from '../tank-status.js';
import { CRUDE, REFINERY } from './names.js';
import { ACTIVE } from './versions.js';

export const inventoryStatus = model({
  description: "Each active tank's latest level",
  grain: 'tank_id',
  slice: 'whole',
  inputs: ['tank_daily', 'tanks', 'refineries', 'crude_types'],
  columns: {
    tank_id: 'The tank',
    tank_name: "The tank's name",
    tank_type: 'The kind of tank',
    ...REFINERY,
    product_type: 'What it holds',
    ...CRUDE,
    capacity_barrels: 'Its capacity',
    min_operating_level: 'Its minimum level, a fraction',
    max_operating_level: 'Its maximum level, a fraction',
    current_volume: 'Its latest level, barrels',
    fill_percentage: 'Its latest level, a fraction',
    usable_barrels: 'What it holds above its minimum level',
    last_measured: 'The time of that level',
    inventory_status:
      'The first that fits of CRITICALLY_LOW (under its minimum), LOW (under 0.25), OVER_FILLED (over its maximum), NEAR_CAPACITY (over 0.85) and NORMAL',
  },
  audits: {
    'every active tank with a level is here': `
      SELECT tank_id FROM tanks
      WHERE ${ACTIVE} AND tank_id IN (SELECT tank_id FROM tank_daily) AND tank_id NOT IN (SELECT tank_id FROM built)`,
    'usable stock is not negative': { never: 'usable_barrels < 0' },
  },
  sql: `
    WITH latest AS (
      SELECT tank_id, argMax(crude_type_id, measurement_date) AS held_crude,
        argMax((last_volume, last_fill, last_measured), measurement_date) AS level
      FROM tank_daily GROUP BY tank_id
    )
    SELECT tank.tank_id AS tank_id, tank_name, tank_type, tank.refinery_id AS refinery_id, refinery_name, product_type,
      held_crude AS crude_type_id, crude_name, capacity_barrels, min_operating_level, max_operating_level,
      level.1 AS current_volume,
      level.2 AS fill_percentage,
      current_volume - least(current_volume, ifNull(min_operating_level * capacity_barrels, 0)) AS usable_barrels,
      level.3 AS last_measured,
      ${tankStatus('fill_percentage', 'min_operating_level', 'max_operating_level')} AS inventory_status
    FROM (SELECT * FROM tanks WHERE ${ACTIVE}) AS tank
    JOIN latest ON latest.tank_id = tank.tank_id
    LEFT JOIN (SELECT * FROM refineries WHERE _is_current) AS refinery ON refinery.refinery_id = tank.refinery_id
    LEFT JOIN (SELECT * FROM crude_types WHERE _is_current) AS crude ON crude.crude_type_id = held_crude`,
});
