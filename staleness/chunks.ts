import type { SliceRows } from './marks.js';

/** A step's fixed cost is some 100 ms, so a chunk holds far more than a slice, and not more than memory does. */
export const CHUNK_ROWS = 2_500_000;
const CHUNK_SLICES = 20_000;

/** Packs slices, in their order, into chunks of about `mostRows` rows. A slice is never split. */
export function pack<T extends SliceRows>(slices: readonly T[], mostRows = CHUNK_ROWS): T[][] {
  const chunks: T[][] = [];
  let rows = 0;
  for (const slice of slices) {
    const open = chunks.at(-1);
    if (open && open.length < CHUNK_SLICES && rows + slice.rows <= mostRows) {
      open.push(slice);
      rows += slice.rows;
    } else {
      chunks.push([slice]);
      rows = slice.rows;
    }
  }
  return chunks;
}
