export { backfill, backfillChunk } from './backfill.js';
export { hourly, refresh } from './refresh.js';
