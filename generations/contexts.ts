import type { Catalog } from '../catalog/catalog.js';
import { CupelError } from '../schemas/errors.js';
import type { Pipeline } from '../schemas/resolved.js';
import type { Context, Shapes } from '../warehouse/context.js';
import { DefinitionMissing, adopt, adoptionOf, viewsOf } from '../warehouse/definition-ledger.js';
import type { TypedColumn } from '../warehouse/sql.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { describePipeline } from './describe.js';
import { prepare } from './prepare.js';

/**
 * Gives a worker each pipeline as the definition in force has it. An edit on disk changes nothing until it is adopted,
 * so a file that is saved halfway through a change starts no rebuild.
 */
export class Contexts {
  private readonly prepared = new Map<string, { adoptedAt: string; context: Promise<Context> }>();

  constructor(
    private readonly warehouse: Warehouse,
    private readonly catalog: Catalog,
  ) {}

  /** Puts the definition on this worker's disk in force. With `hash`, only if it is that one. */
  async adopt(name: string, hash?: string): Promise<Pipeline> {
    const pipeline = await this.fromDisk(name, hash);
    await adopt(this.warehouse, pipeline);
    return pipeline;
  }

  /** `wanted` is the hash of a definition to adopt first. */
  async open(name: string, wanted?: string): Promise<Context> {
    const adoption = await adoptionOf(this.warehouse, name);
    if (!adoption || (wanted && wanted !== adoption.hash)) {
      await this.adopt(name, wanted);
      return this.open(name);
    }
    const known = this.prepared.get(name);
    if (known?.adoptedAt === adoption.adopted_at) return known.context;
    const context = this.load(name, adoption.hash);
    this.prepared.set(name, { adoptedAt: adoption.adopted_at, context });
    context.catch(() => this.prepared.delete(name));
    return context;
  }

  private async load(name: string, hash: string): Promise<Context> {
    const { warehouse } = this;
    const pipeline = await this.fromDisk(name, hash);
    const context = { warehouse, pipeline, shapes: await shapesOf(warehouse, pipeline) };
    await prepare(context);
    return context;
  }

  private async fromDisk(name: string, hash?: string): Promise<Pipeline> {
    const refuse = (why: string): never => {
      throw new DefinitionMissing(
        `This worker lacks the definition ${hash} of ${name}: ${why} Give workers and commands the same pipelines folder.`,
      );
    };
    const pipeline = await this.catalog.pipeline(name).catch((error: unknown) => {
      if (hash && error instanceof CupelError) refuse(error.message);
      throw error;
    });
    if (hash && pipeline.hash !== hash) refuse(`it has ${pipeline.hash}.`);
    return pipeline;
  }
}

/** Describing a large pipeline takes seconds, so it is done once for each definition that has no mistake. */
async function shapesOf(warehouse: Warehouse, pipeline: Pipeline): Promise<Shapes> {
  const key = { pipeline: pipeline.name, hash: pipeline.hash };
  const [stored] = await warehouse.values<string>(
    'SELECT columns FROM meta.shapes WHERE pipeline = {pipeline:String} AND hash = {hash:String} LIMIT 1',
    key,
  );
  if (stored) return { columns: new Map(JSON.parse(stored) as [string, TypedColumn[]][]), broken: new Map() };
  const shapes = await describePipeline(warehouse, pipeline);
  if (shapes.broken.size === 0)
    await warehouse.insert('meta.shapes', [{ ...key, columns: JSON.stringify([...shapes.columns]) }]);
  return shapes;
}

/** The context for a command that only reads. The definition on disk must be the one that the tables were built from. */
export async function readingContext(warehouse: Warehouse, pipeline: Pipeline): Promise<Context> {
  const adopted = (await adoptionOf(warehouse, pipeline.name))?.hash === pipeline.hash;
  if (!adopted || (await viewsOf(warehouse, pipeline.name)).length === 0) {
    const { name } = pipeline;
    throw new CupelError('failed', `${name} has changed since its tables were built. Run \`cupel backfill ${name}\`.`);
  }
  return { warehouse, pipeline, shapes: await shapesOf(warehouse, pipeline) };
}
