import type { FileSummary } from '../ingest/formats/index.js';
import { counted } from '../schemas/labels.js';
import type { Source } from '../schemas/resolved.js';
import { columnsFedBy } from '../silver/field-sql.js';
import { note } from './output.js';

/** Says what in a file did not become silver without being rejected: rows that are no records, and unknown columns. */
export function noteFileSummary(source: Source, label: string, { skipped, skippedCount, names }: FileSummary): void {
  for (const { line, why } of skipped.slice(0, 5)) note(`${label}, line ${line}: skipped, ${why}`);
  if (skippedCount > 5) note(`${label}: skipped ${counted(skippedCount - 5, 'more such line')}`);
  const unknown = names.filter((name) => name && columnsFedBy(source, name).length === 0);
  if (unknown.length > 0)
    note(`${label}: kept in bronze only, since ${source.id} has no such column: ${unknown.join(', ')}`);
}
