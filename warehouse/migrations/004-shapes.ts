import { DURABLE } from '../pinned-settings.js';

export const statements: string[] = [
  `CREATE TABLE IF NOT EXISTS meta.shapes (
    pipeline LowCardinality(String),
    hash String,
    columns String COMMENT 'JSON: the names and types of the columns of each table'
  ) ENGINE = ReplacingMergeTree ORDER BY (pipeline, hash) SETTINGS ${DURABLE}
  COMMENT 'What the SQL of a definition gives'`,
];
