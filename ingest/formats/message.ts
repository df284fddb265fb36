import type { BronzeBlock } from '../bronze-block.js';
import { looksBinary } from './encodings.js';
import { FAULTS } from './faults.js';
import { ObjectCopier } from './json-object.js';
import { JsonScanner } from './json-scanner.js';
import { OPEN_ARRAY, OPEN_OBJECT } from './json-values.js';
import { RecordWriter } from './record-writer.js';
import { TextWindow } from './text-window.js';

// Shared by all messages, so that buffers and layouts are made once. Reading is synchronous, so no two overlap.
const window = new TextWindow();
const copier = new ObjectCopier();

/**
 * Adds the records of one JSON object, an array of them, or JSON lines. Whatever is unreadable becomes a record with
 * a fault. Returns the number of records: at least 1, unless the payload is an empty array.
 */
export function readMessage(payload: Uint8Array, block: BronzeBlock): number {
  const writer = new RecordWriter(block);
  const opensJson = payload[0] === OPEN_OBJECT || payload[0] === OPEN_ARRAY;
  if (!opensJson && looksBinary(payload) && !Buffer.from(payload).includes('\n{"')) {
    writer.fault(1, FAULTS.binary, payload);
    return 1;
  }
  new JsonScanner(window.hold(payload), writer, copier).scan();
  if (writer.records === 0 && !payload.includes(OPEN_ARRAY)) writer.fault(1, FAULTS.emptyMessage, payload);
  return writer.records;
}
