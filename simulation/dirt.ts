import type { Pipeline } from '../schemas/resolved.js';
import type { Random, SimulatedRecord } from '../schemas/simulator.js';
import { columnsFedBy } from '../silver/field-sql.js';

/** By how many records a late or repeated one can trail. */
const MOST_DELAY = 500;

/** Soils a simulator's facts as the real world does: each is, with the given chance, late, repeated or short of a value. */
export class Dirt {
  private position = 0;
  private readonly held = new Map<number, SimulatedRecord[]>();

  constructor(
    private readonly pipeline: Pipeline,
    private readonly random: Random,
    private readonly chance: number,
  ) {}

  /** What is sent in the record's turn. */
  pass(record: SimulatedRecord): SimulatedRecord[] {
    const due = this.held.get(++this.position) ?? [];
    this.held.delete(this.position);
    const source = this.pipeline.sources.find(({ name }) => name === record[0]);
    if (source?.kind !== 'source' || !this.random.chance(this.chance)) return [record, ...due];

    const kind = this.random.pick(['late', 'repeated', 'missing']);
    if (kind === 'missing') {
      const optional = Object.keys(record[1]).filter((field) =>
        columnsFedBy(source, field).some(
          ({ name, type, required }) => type === 'number' && !required && !source.key.includes(name),
        ),
      );
      const blank = optional.length > 0 ? { [this.random.pick(optional)]: null } : {};
      return [[record[0], { ...record[1], ...blank }], ...due];
    }
    const later = this.position + this.random.integer(1, MOST_DELAY);
    this.held.set(later, [...(this.held.get(later) ?? []), record]);
    return kind === 'late' ? due : [record, ...due];
  }

  /** The records that are still held back. */
  rest(): SimulatedRecord[] {
    const rest = [...this.held.values()].flat();
    this.held.clear();
    return rest;
  }
}
