import { DURABLE } from '../pinned-settings.js';

const TIME = "DateTime64(6, 'UTC')";
const LEDGER = `SETTINGS ${DURABLE}, old_parts_lifetime = 30`;

export const statements: string[] = [
  `CREATE TABLE IF NOT EXISTS meta.landings (
    source LowCardinality(String),
    turn UInt64 COMMENT 'Landings of one source take turns',
    delivery UUID COMMENT 'Shared by the versions of a file that grows',
    size UInt64 COMMENT 'How many bytes of the file have landed, unpacked',
    digest String COMMENT 'Of those bytes',
    heads Array(String) COMMENT 'Short digests of the first 1, 2, 4 … of them, by which other versions find this one',
    records UInt64 COMMENT 'How many records those bytes hold',
    is_open Bool COMMENT 'More bytes may change the last records',
    entries String COMMENT 'The rows for meta.batches, as JSON',
    landed_at ${TIME} DEFAULT now64(6)
  ) ENGINE = MergeTree ORDER BY (source, turn) ${LEDGER}, non_replicated_deduplication_window = 1000
  COMMENT 'The contents that the landing folder has taken in, whatever their files were called'`,

  `CREATE TABLE IF NOT EXISTS meta.landing_files (
    source LowCardinality(String),
    path String COMMENT 'Below the landing folder',
    stamp String COMMENT 'The size and times that the file had',
    definition String COMMENT 'The hash of the settings that it was read with',
    state LowCardinality(String) COMMENT 'reading, waiting, landed, refused or gone',
    problem String,
    bytes UInt64 COMMENT 'How many of its bytes have landed',
    looked_at Int64 COMMENT 'Microseconds since 1970, taken before the file was read',
    changed_at ${TIME} DEFAULT now64(6)
  ) ENGINE = ReplacingMergeTree(changed_at) ORDER BY (source, path) ${LEDGER}
  COMMENT 'What became of each file in the landing folder'`,

  `CREATE TABLE IF NOT EXISTS meta.poll_cursors (
    source LowCardinality(String),
    url String,
    page UInt64 COMMENT 'How many pages have landed',
    updated_at String,
    id String,
    changed_at ${TIME} DEFAULT now64(6)
  ) ENGINE = ReplacingMergeTree(page) ORDER BY (source, url) ${LEDGER}
  COMMENT 'The last row of each API that is in bronze'`,
];
