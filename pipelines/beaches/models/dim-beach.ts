import { model } from 'cupel';
import { BEACH_KEY } from '../keys.js';

export const dimBeach = model({
  description: 'Each beach that has readings or a water sensor',
  grain: 'beach_name',
  slice: 'whole',
  inputs: ['monthly', 'locations'],
  columns: {
    beach_key: 'A number that stays the same across rebuilds',
    beach_name: 'The beach',
    latitude: "The sensor's latitude, if its location is known",
    longitude: "The sensor's longitude",
  },
  audits: { 'no two beaches share a key': 'SELECT beach_key FROM built GROUP BY beach_key HAVING count() > 1' },
  sql: `
    WITH sensors AS (SELECT * FROM locations WHERE _is_current)
    SELECT ${BEACH_KEY} AS beach_key, beach_name, latitude, longitude
    FROM (
      SELECT beach_name FROM monthly
      UNION DISTINCT
      SELECT sensor_name FROM sensors WHERE lower(sensor_type) = 'water'
    ) AS beaches
    LEFT JOIN sensors ON sensor_name = beach_name`,
});
