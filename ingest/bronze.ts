import { idents } from '../warehouse/sql.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { BRONZE_COLUMNS } from './bronze-block.js';

/** The records count for nothing until their batch is in the ledger, so a failed write is left where it fell. */
export async function writeBronze(warehouse: Warehouse, block: Buffer): Promise<void> {
  await warehouse.insertBytes(`INSERT INTO store.bronze (${idents(BRONZE_COLUMNS)}) FORMAT Native`, block);
}
