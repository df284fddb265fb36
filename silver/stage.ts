/**
 * A merge types its batches once, into a stage, and puts beside them the silver rows that have the same keys.
 * Counts and marks come from the stage, so they are the same however often silver has been written since.
 */
import { type Source, keyHoldsTime } from '../schemas/resolved.js';
import { allStored } from '../warehouse/silver-rows.js';
import { ident, idents, literal } from '../warehouse/sql.js';
import { namesOf, stageTable, storeTable, storedColumns } from '../warehouse/tables.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { TYPING, batchList, hashes, typedColumns, typedRows } from './typed-rows.js';

export class Stage {
  constructor(
    private readonly warehouse: Warehouse,
    readonly source: Source,
    readonly id: string,
  ) {}

  /** The staged rows that meet a condition. `_old` is true for those that came from silver. */
  rows(condition: string): string {
    return `SELECT * FROM ${stageTable(this.source)} WHERE _merge = ${literal(this.id)} AND ${condition}`;
  }

  /** The new rows that are not rejected. */
  get incoming(): string {
    return this.rows("NOT _old AND _reason = ''");
  }

  /** Stages the rows of a query that has the typed columns. */
  async add(rows: string, old: boolean): Promise<void> {
    const columns = idents(namesOf(typedColumns(this.source)));
    await this.warehouse.run(
      `
      INSERT INTO ${stageTable(this.source)} (_merge, _old, ${columns})
      SELECT toUUID(${literal(this.id)}), ${old}, ${columns} FROM (${rows})`,
      {},
      TYPING,
    );
  }

  async fill(batches: string[]): Promise<void> {
    const { source, incoming } = this;
    await this.add(typedRows(source, batchList(batches)), false);

    const time = ident(source.time ?? '');
    const nearby = keyHoldsTime(source)
      ? `_bucket IN (SELECT _bucket FROM (${incoming}))
         AND ${time} BETWEEN (SELECT min(${time}) FROM (${incoming})) AND (SELECT max(${time}) FROM (${incoming}))`
      : '1';
    // Fresh readings, the usual case, have no neighbours in silver, and then no set of keys need be built.
    if ((await this.warehouse.rows(`SELECT 1 FROM ${storeTable(source)} WHERE ${nearby} LIMIT 1`)).length === 0) return;
    await this.add(
      `SELECT *, '' AS _reason, ${hashes(source)} FROM (${allStored(source)} WHERE ${nearby})
       WHERE _key IN (SELECT _key FROM (${incoming}))`,
      true,
    );
  }

  /** The new rows whose key occurs more than once, each with `_duplicate` and `_conflict`. */
  get contested(): string {
    const { kind, sequence } = this.source;
    const valid = this.rows("_reason = ''");
    const moment = ['_arrived_at', '_message', kind === 'dimension' && '_effective_at', sequence && ident(sequence)];
    // A fact that loses to the row in silver, and equals it, is a duplicate too.
    const equalsWinner = kind === 'source' ? 'max(_old) OVER later AND anyIf(_values, _old) OVER later = _values' : '0';
    const order = `PARTITION BY _key ORDER BY ${kind === 'dimension' ? '_effective_at, ' : ''}_version, _old DESC`;
    return `
      SELECT * FROM (
        SELECT *, sipHash64(toString((${moment.filter(Boolean).join(', ')}))) AS _moment,
          lagInFrame(_line) OVER earlier AS _previous_line,
          ifNull(lagInFrame(toNullable(_values)) OVER earlier = _values, 0) OR (${equalsWinner}) AS _duplicate,
          NOT _duplicate AND _message = 0 AND lagInFrame(_moment) OVER earlier = _moment AS _conflict
        FROM (${valid}) WHERE _key IN (SELECT _key FROM (${valid}) GROUP BY _key HAVING count() > 1)
        WINDOW earlier AS (${order} ROWS 1 PRECEDING), later AS (${order} ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING)
      ) WHERE NOT _old`;
  }

  /** The accepted rows, and the old rows of their keys. `anyDuplicates` is false where none need be sought. */
  changed(anyDuplicates: boolean): string {
    const place = '(_batch, _arrived_at, _message, _position)';
    if (!anyDuplicates) return this.rows("_reason = ''");
    const accepted = `${this.incoming} AND ${place} NOT IN (SELECT ${place} FROM (${this.contested}) WHERE _duplicate)`;
    return `${accepted} UNION ALL ${this.rows(`_old AND _key IN (SELECT _key FROM (${accepted}))`)}`;
  }

  /** Duplicates are written too: they advance a row's version. */
  async writeToSilver(): Promise<void> {
    const columns = idents(namesOf(storedColumns(this.source)));
    await this.warehouse.run(
      `INSERT INTO ${storeTable(this.source)} (${columns}) SELECT ${columns} FROM (${this.incoming})`,
    );
  }

  async drop(): Promise<void> {
    await this.warehouse.run(`ALTER TABLE ${stageTable(this.source)} DROP PARTITION ${literal(this.id)}`);
  }
}
