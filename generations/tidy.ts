/** Removes what nobody reads any more. Bronze is never touched. */
import { concludeCommitted } from '../gold/publish.js';
import { GRACE_MICROS, thin } from '../gold/thin.js';
import type { Source } from '../schemas/resolved.js';
import { openPlan } from '../silver/merge-plan.js';
import { Stage } from '../silver/stage.js';
import { type Context, soundModels, soundSources } from '../warehouse/context.js';
import { assertAdopted, generationsOf, viewsOf } from '../warehouse/definition-ledger.js';
import { madeAt } from '../warehouse/ids.js';
import { literal } from '../warehouse/sql.js';
import { publicName, stageTable, storeTable, viewName } from '../warehouse/tables.js';
import { viewOf } from './views.js';

/** `now` is in microseconds. */
export async function tidy(context: Context, now: number): Promise<void> {
  // A run marks its readers by comparing itself with the run before it, which must still be there.
  await concludeCommitted(context);
  for (const model of soundModels(context)) await thin(context, model, now);
  for (const source of soundSources(context)) await dropDeadStages(context, source, now);
  await dropOldGenerations(context, now);
}

async function dropDeadStages({ warehouse }: Context, source: Source, now: number): Promise<void> {
  const stages = await warehouse.values<string>(`SELECT DISTINCT _merge FROM ${stageTable(source)}`);
  const open = await openPlan(warehouse, source);
  const dayAgo = now / 1000 - 86_400_000;
  for (const id of stages) if (id !== open?.merge && madeAt(id) < dayAgo) await new Stage(warehouse, source, id).drop();
}

/** An old view can read any old table of its pipeline, so nothing goes until every view has moved. */
async function dropOldGenerations({ warehouse, pipeline }: Context, now: number): Promise<void> {
  const tables = [...pipeline.sources, ...pipeline.models];
  const views = await viewsOf(warehouse, pipeline.name);
  const current = tables.map((table) => viewOf(views, table));
  if (!current.every((view) => view?.definition === pipeline.hash && view.since_micros < now - GRACE_MICROS)) return;

  for (const view of views.filter((candidate) => !current.includes(candidate))) {
    const reused = tables.some((table) => publicName(table) === publicName(view));
    if (!reused) await warehouse.run(`DROP VIEW IF EXISTS ${publicName(view)}`);
    if (!reused && view.kind !== 'model') await warehouse.run(`DROP VIEW IF EXISTS bronze.${viewName(view.id)}`);
    await warehouse.run(`DELETE FROM meta.views WHERE id = ${literal(view.id)} AND kind = ${literal(view.kind)}`);
  }
  for (const old of (await generationsOf(warehouse, pipeline.name)).filter(({ active }) => !active)) {
    await assertAdopted(warehouse, pipeline);
    const [column, ledgers] =
      old.kind === 'model'
        ? ['model', ['commits', 'marks', 'thinned']]
        : ['source', ['merge_plans', 'merge_ends', 'rejects']];
    const rows = (name: string): string => `${name} = ${literal(old.id)} AND generation = ${literal(old.generation)}`;
    for (const ledger of ledgers) await warehouse.run(`DELETE FROM meta.${ledger} WHERE ${rows(column)}`);
    for (const table of [storeTable(old), stageTable(old)]) await warehouse.run(`DROP TABLE IF EXISTS ${table} SYNC`);
    await warehouse.run(`DELETE FROM meta.generations WHERE ${rows('id')}`);
  }
}
