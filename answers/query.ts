import { type Readable, Transform } from 'node:stream';
import { AS_OF_SETTING } from '../warehouse/gold-rows.js';
import { OUTPUT, type QuerySettings } from '../warehouse/pinned-settings.js';
import type { Warehouse } from '../warehouse/warehouse.js';
import { assertReproducible } from './as-of.js';
import { readOnly } from './read-only.js';

export type Format = 'table' | 'json' | 'jsonl' | 'csv' | 'parquet';

const FORMATS: Record<Format, QuerySettings> = {
  table: {
    default_format: 'PrettyCompactNoEscapes',
    date_time_output_format: 'simple',
    output_format_pretty_row_numbers: 0,
    output_format_pretty_max_rows: 1_000_000_000,
    output_format_pretty_single_large_number_tip_threshold: 0,
  },
  json: { default_format: 'JSONEachRow', output_format_json_array_of_rows: 1 },
  jsonl: { default_format: 'JSONEachRow' },
  // Spreadsheets read a time only without the T and the Z. It is in UTC all the same.
  csv: { default_format: 'CSVWithNames', format_csv_null_representation: '', date_time_output_format: 'simple' },
  parquet: { default_format: 'Parquet', output_format_parquet_string_as_string: 1 },
};

/** A user's query as bytes in the given format. `asOf` is in microseconds since 1970. */
export async function runQuery(warehouse: Warehouse, text: string, format: Format, asOf?: number): Promise<Readable> {
  const { sql, tables } = await readOnly(warehouse, text);
  if (asOf !== undefined) await assertReproducible(warehouse, tables, asOf);
  const result = await warehouse.stream(sql, {
    ...OUTPUT,
    ...FORMATS[format],
    ...(asOf !== undefined && { [AS_OF_SETTING]: asOf }),
    wait_end_of_query: 1,
    readonly: 1,
  });
  if (format === 'csv') return result.compose<Transform>(withoutFormulas());
  return format === 'table' ? result.compose<Transform>(withoutEscapes()) : result;
}

const QUOTE = 0x22;
const STARTS_FORMULA = new Set(Buffer.from('=+-@\t\r'));

/** Puts an apostrophe before text that a spreadsheet would run. ClickHouse quotes all text, and no number. */
function withoutFormulas(): Transform {
  let state: 'outside' | 'opened' | 'inside' | 'closed' = 'outside';
  return new Transform({
    transform(chunk: Buffer, _, done): void {
      let sent = 0;
      for (const [index, byte] of chunk.entries()) {
        if (state === 'opened' && STARTS_FORMULA.has(byte)) {
          this.push(Buffer.concat([chunk.subarray(sent, index), Buffer.from("'")]));
          sent = index;
        }
        if (state === 'outside') state = byte === QUOTE ? 'opened' : 'outside';
        else if (state === 'closed') state = byte === QUOTE ? 'inside' : 'outside';
        else state = byte === QUOTE ? 'closed' : 'inside';
      }
      done(null, chunk.subarray(sent));
    },
  });
}

/** Text in the data must not steer the terminal. */
function withoutEscapes(): Transform {
  return new Transform({
    transform(chunk: Buffer, _, done): void {
      done(
        null,
        chunk.map((byte) => (byte < 0x20 && byte !== 0x0a && byte !== 0x09 ? 0x3f : byte)),
      );
    },
  });
}
