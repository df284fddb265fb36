const MB = 2 ** 20;
const GB = 2 ** 30;

/** Sizes are in bytes. docs/formats.md states each of these. */
export const LIMITS = {
  /** A CSV row or a JSON record, however many lines it takes. */
  record: 16 * MB,
  field: 4 * MB,
  /** As many as a sheet can have. */
  columns: 16_384,
  /** Objects and arrays inside one another, counting the record. */
  depth: 128,
  /** Lines and positions are stored in 32 bits. */
  lines: 2 ** 32 - 1,
  /** A gzip file or one part of a workbook. */
  unpacked: 1024 * GB,
  /** How many times larger than packed it may be, once it is past `unpackedAtAnyRatio`. Real data reaches about 50. */
  unpackedRatio: 500,
  unpackedAtAnyRatio: 256 * MB,
  /** A workbook's table of texts and a Parquet row group are each held in memory whole. */
  heldInMemory: 512 * MB,
  /** Rows that may come before the header. */
  titleRows: 200,
} as const;

export function sizeText(bytes: number): string {
  return bytes >= GB ? `${bytes / GB} GB` : `${bytes / MB} MB`;
}

/** Why a record is past a limit. A file is refused for it; in a message it is that record's fault. */
export const PAST_LIMIT = {
  record: `is longer than the limit of ${sizeText(LIMITS.record)}`,
  field: `has a value longer than the limit of ${sizeText(LIMITS.field)}`,
  columns: `has more fields than the limit of ${LIMITS.columns}`,
  depth: `is nested deeper than the limit of ${LIMITS.depth} levels`,
} as const;

/** Why an archive may not unpack to this size, if it may not. */
export function pastUnpackedLimit(packed: number, unpacked: number): string | undefined {
  if (unpacked > LIMITS.unpacked) return `unpacks to more than the limit of ${sizeText(LIMITS.unpacked)}`;
  if (unpacked <= LIMITS.unpackedAtAnyRatio || unpacked <= packed * LIMITS.unpackedRatio) return undefined;
  return `unpacks to more than the limit of ${LIMITS.unpackedRatio} times its size`;
}
