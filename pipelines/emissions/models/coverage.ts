/** Coverage over several sensors. The time to be covered comes from `dim_sensor`, so that a silent sensor lowers it. */
import type { AuditDefinition, InputDefinition } from 'cupel';

/** A model's day or month, and the columns by which it groups sensors. */
export interface Period {
  column: string;
  unit: 'DAY' | 'MONTH';
  by: string;
}

export const COVERAGE_COLUMNS = {
  expected_seconds: 'The time that its sensors would cover if none ever fell silent',
  coverage: 'covered_seconds ÷ expected_seconds, from 0 to 1',
};

export const COVERAGE = 'if(expected_seconds > 0, least(covered_seconds / expected_seconds, 1), NULL) AS coverage';

export const ROLLUP_AUDITS: Record<string, AuditDefinition> = {
  'all the mass is here': { total: 'sum(emissions_kg)', equals: 'sum(emissions_kg)', of: 'fact_daily' },
  'every reading is counted': { total: 'sum(readings)', equals: 'sum(readings)', of: 'fact_daily' },
  'coverage is a share': { never: 'coverage NOT BETWEEN 0 AND 1' },
};

/** For each period and group in `rows`, how long its versions were in force. A new sensor owes its whole first period. */
export function expectedSeconds({ column, unit, by }: Period, rows: string): string {
  return `
    SELECT ${column}, ${by}, sum(dateDiff('microsecond', since, until)) / 1e6 AS expected_seconds
    FROM (
      SELECT ${column}, ${by},
        toDateTime64(${column}, 6, 'UTC') AS period_start, period_start + INTERVAL 1 ${unit} AS period_end,
        if(version = 1, period_start, greatest(valid_from, period_start)) AS since,
        least(ifNull(valid_to, period_end), period_end) AS until
      FROM (SELECT DISTINCT ${column}, ${by} FROM ${rows}) AS periods
      JOIN dim_sensor USING (${by})
      WHERE valid_from < period_end AND since < until
    )
    GROUP BY ${column}, ${by}`;
}

/** `dim_sensor`, of which a change makes stale only the periods whose expected time it moves. */
export function sensorsInForce(period: Period): InputDefinition {
  const { column, by } = period;
  return {
    from: 'dim_sensor',
    stale: `
      SELECT ${column} FROM (
        SELECT ${column}, ${by}, ifNull(expected_seconds, 0) FROM published
        EXCEPT
        SELECT ${column}, ${by}, expected_seconds FROM (${expectedSeconds(period, 'published')})
      )`,
  };
}
