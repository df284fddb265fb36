import { expect } from 'vitest';
import { auditQueries } from '../../gold/audits.js';
import { inputRelations } from '../../warehouse/input-rows.js';
import { ALWAYS } from '../../warehouse/intervals.js';
import { withRelations } from '../../warehouse/sql.js';
import type { TestPipeline } from '../support/engine.js';

/** Every audit must object to wrong rows: a total to none at all, any other to the `wrong` value given for its rule. */
export async function expectAuditsToObject(p: TestPipeline, wrong: Record<string, string>) {
  for (const model of p.context.pipeline.models) {
    const rows = `FROM gold.${p.name}_${model.name}`;
    expect(Object.keys(model.audits), model.name).not.toEqual([]);
    for (const rule of Object.keys(model.audits)) {
      const built = wrong[rule] ? `SELECT * REPLACE (${wrong[rule]}) ${rows}` : `SELECT * ${rows} LIMIT 0`;
      const relations = { ...inputRelations(p.context.shapes, model), built };
      const query = withRelations(relations, `SELECT 1 FROM (${auditQueries(model, [ALWAYS])[rule]})`);
      expect(await p.warehouse.rows(query, model.params), `${model.name}: ${rule}`).not.toEqual([]);
    }
  }
}
