import type { Source } from '../schemas/resolved.js';
import { keyOf } from '../warehouse/tables.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { TYPING } from './typed-rows.js';

const NAMES = "arrayPopBack(splitByChar('\\x1f', toString(names)))";
const QUOTED = `if(position(t, delimiter) > 0 OR match(t, '["\\r\\n]'), concat('"', replaceAll(t, '"', '""'), '"'), t)`;

/**
 * A record's text: as it came if it was unreadable, else its fields as a line of its CSV file or as a JSON object.
 * ClickHouse may work out every branch for every row, so none may fail on the rows of another.
 */
const RECORD_TEXT = `multiIf(
  fault != '', texts[1],
  format = 'csv', arrayStringConcat(arrayMap((t, n) -> concat(if(n > 1, delimiter, ''), ${QUOTED}), texts, arrayEnumerate(texts))),
  toJSONString(mapFromArrays(${NAMES}, arrayResize(texts, length(${NAMES}))))
)`;

/** Keeps the rejected rows among `typed` with their origin, reason and text. It can be repeated. */
export async function storeRejects(warehouse: Warehouse, source: Source, typed: string): Promise<void> {
  const rejected = `SELECT _batch, _arrived_at, _message, _position, _reason FROM (${typed}) WHERE _reason != ''`;
  await warehouse.run(
    `INSERT INTO meta.rejects (source, generation, batch, origin, arrived_at, message, position, line, reason, text)
     SELECT {id:String}, {generation:String}, batch, origin, arrived_at, message, position, line, _reason,
       ${RECORD_TEXT}
     FROM (SELECT * FROM store.bronze WHERE source = {id:String} AND batch IN (SELECT _batch FROM (${rejected}))) AS records
     JOIN (${rejected}) AS rejected
       ON batch = _batch AND arrived_at = _arrived_at AND message = _message AND position = _position
     ANY LEFT JOIN (
       SELECT batch AS entry, toString(format) AS format, toString(delimiter) AS delimiter FROM meta.batches
       WHERE source = {id:String} AND batch IN (SELECT _batch FROM (${rejected}))
     ) AS ledger ON batch = entry`,
    keyOf(source),
    TYPING,
  );
}
