import { join } from 'node:path';
import { NOW, WORLD } from '../../bench/questions/world.js';
import type { PipelineDefinition } from '../../schemas/index.js';
import { writeHistory } from '../../simulation/simulate.js';
import type { Warehouse } from '../../warehouse/warehouse.js';
import { TestPipeline } from '../support/engine.js';

/** Loads seeded history for bundled pipelines, under their own names. */
export async function loadWorld(warehouse: Warehouse, folder: string, names = Object.keys(WORLD)) {
  const loaded = await Promise.all(
    names.map(async (name) => {
      const definition: PipelineDefinition = (await import(`../../pipelines/${name}/index.ts`)).default;
      const p = await new TestPipeline(warehouse, name, folder).define(definition);
      const options = { seed: 1, dirt: 0, to: NOW, ...WORLD[name]! };
      for (const { source, file } of writeHistory(p.context.pipeline, join(folder, name), options))
        await p.land(source.split('.')[1]!, { path: file });
      await p.refresh();
      return p.context.pipeline;
    }),
  );
  return { names: () => names, pipeline: async (name: string) => loaded.find((each) => each.name === name)! };
}
