import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Session } from 'chdb';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { afterAll, describe, expect, it } from 'vitest';
import { BRONZE_COLUMNS, BronzeBlock, type Delivery } from '../../ingest/bronze-block.js';
import { readMessage } from '../../ingest/formats/index.js';
import { folder, read, scratchPath, shapeOf } from './reading.js';

const session = new Session(join(folder, 'clickhouse'));
afterAll(() => session.close());

function query(sql: string): Record<string, unknown>[] {
  const lines = session.query(`${sql} SETTINGS output_format_json_quote_64bit_integers = 1`, 'JSONEachRow');
  return lines.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
}

describe('ClickHouse reads Native blocks', () => {
  const first: Delivery = {
    source: 'plant.readings',
    batch: '00112233-4455-6677-8899-aabbccddeeff',
    origin: 'Zoë.csv',
    arrivedAt: 1_700_000_000_123_456n,
    message: 2n ** 63n + 1n,
  };
  const second = { ...first, batch: 'ffeeddcc-bbaa-9988-7766-554433221100', origin: '', arrivedAt: 1n, message: 2n };

  function stored(blocks: Buffer[]): string {
    const path = scratchPath();
    writeFileSync(path, Buffer.concat(blocks));
    return `file('${path}', Native)`;
  }

  it('with every column right, across deliveries and blocks', () => {
    const [block, long] = [new BronzeBlock(), 'é'.repeat(10_000)];
    block.begin(second);
    block.begin(first);
    readMessage(Buffer.from(`{"a":1,"b":"${long}"}\n\njunk`), block);
    block.begin(second);
    readMessage(Buffer.from('{}'), block);
    const blocks = [block.take()];
    expect([block.rows, block.bytes]).toEqual([0, 0]);
    readMessage(Buffer.from('{"b":null}'), block);
    const rows = query(`SELECT * FROM ${stored([...blocks, block.take(), block.take()])}`);

    const ofFirst = {
      source: first.source,
      batch: first.batch,
      origin: 'Zoë.csv',
      arrived_at: '2023-11-14 22:13:20.123456',
      message: '9223372036854775809',
    };
    const ofSecond = {
      ...ofFirst,
      batch: second.batch,
      origin: '',
      arrived_at: '1970-01-01 00:00:00.000001',
      message: '2',
    };
    expect(rows).toEqual([
      { ...ofFirst, position: 0, line: 1, names: 'a\x1Fb\x1F', texts: ['1', long], fault: '' },
      { ...ofFirst, position: 1, line: 3, names: '', texts: ['junk'], fault: 'not valid JSON' },
      { ...ofSecond, position: 0, line: 1, names: '', texts: [], fault: '' },
      { ...ofSecond, position: 0, line: 1, names: 'b\x1F', texts: [''], fault: '' },
    ]);
    expect(Object.keys(rows[0]!)).toEqual(BRONZE_COLUMNS);
  });

  it('with more layouts than 16 bits can number, into a table', () => {
    const block = new BronzeBlock();
    for (let index = 0; index < 70_000; index++) {
      block.begin({ ...first, message: BigInt(index) });
      readMessage(Buffer.from(`{"k${index}":${index}}`), block);
    }
    session.query(`CREATE TABLE bronze ENGINE = MergeTree ORDER BY names AS SELECT * FROM ${stored([block.take()])}`);
    const isRight = "names = concat('k', toString(message), '\\x1F') AND texts = [toString(message)] AND fault = ''";
    expect(query(`SELECT countIf(${isRight}) AS n FROM bronze`)).toEqual([{ n: '70000' }]);
  });
});

describe('Parquet', () => {
  function parquetOf(select: string, settings = "output_format_parquet_compression_method = 'zstd'"): Buffer {
    const path = scratchPath();
    session.query(`INSERT INTO FUNCTION file('${path}', Parquet) ${select} SETTINGS ${settings}`);
    return readFileSync(path);
  }

  it("gives ClickHouse's types as exact text", async () => {
    const cases = {
      'toInt64(-9223372036854775807)': '-9223372036854775807',
      'toUInt64(18446744073709551615)': '18446744073709551615',
      'toUInt32(4294967295)': '4294967295',
      'toFloat32(20.3)': '20.3',
      '0.1 + 0.2': '0.30000000000000004',
      "toDecimal128('-12345678901234567890.0123456789', 10)": '-12345678901234567890.0123456789',
      "toDecimal32('-0.05', 3)": '-0.05',
      "toDateTime64('2024-02-29 12:00:00.000001', 6, 'UTC')": '2024-02-29T12:00:00.000001Z',
      "toDateTime64('1969-12-31 23:59:59.5', 3, 'UTC')": '1969-12-31T23:59:59.500Z',
      "toDate32('1965-03-15')": '1965-03-15',
      true: 'true',
      "'Zoë'": 'Zoë',
      "unhex('ff00')": '0xff00',
      'CAST(NULL AS Nullable(Float64))': '',
      "[toDecimal64('1.25', 2), NULL]": '[1.25,null]',
      "map('k', [toDate32('2024-01-01')])": '{"k":["2024-01-01"]}',
      "CAST((1, '2') AS Tuple(a Int64, b String))": '{"a":1,"b":"2"}',
    };
    const { records, summary } = await read(
      parquetOf(
        `SELECT ${Object.keys(cases)
          .map((sql, index) => `${sql} AS c${index}`)
          .join()}`,
      ),
    );
    expect([summary.format, records[0]!.texts]).toEqual(['parquet', Object.values(cases)]);
  });

  it('gives a local time no offset', async () => {
    const element = { name: 'at', type: 'INT64', repetition_type: 'REQUIRED' } as const;
    const file = parquetWriteBuffer({
      columnData: [{ name: 'at', data: [1_700_000_000_123_456n] }],
      schema: [
        { name: 'root', num_children: 1 },
        { ...element, logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: false, unit: 'MICROS' } },
      ],
    });
    expect((await read(new Uint8Array(file))).rows).toEqual([{ at: '2023-11-14T22:13:20.123456' }]);
  });

  it.each(['snappy', 'gzip', 'lz4', 'brotli', 'none'])('may be packed with %s', async (method) => {
    const file = parquetOf(
      'SELECT number + 1 AS n FROM numbers(3000)',
      `output_format_parquet_compression_method = '${method}'`,
    );
    expect((await read(file)).rows.at(-1)).toEqual({ n: '3000' });
  });

  it('numbers its rows across row groups and their parts', async () => {
    const columns = Array.from({ length: 20 }, (_, index) => `number + 1 AS c${index}`);
    const file = parquetOf(
      `SELECT ${columns.join()}, [number + 1] AS list FROM numbers(100000)`,
      'output_format_parquet_row_group_size = 60000',
    );
    const { records } = await read(file);
    const isRight = records.map(
      ({ line, texts }, index) => line === index + 1 && texts[19] === `${line}` && texts[20] === `[${line}]`,
    );
    expect(isRight.filter(Boolean).length).toBe(100_000);
  });

  it('is refused if it is cut short or of another source', async () => {
    const file = parquetOf('SELECT 1 AS a');
    await expect(read(file.subarray(0, -9))).rejects.toThrow('damaged or incomplete Parquet file');
    await expect(read(file, shapeOf(['id']))).rejects.toThrow('lacks the column "id". It has "a"');
  });

  it('is not a CSV file that begins with its letters', async () => {
    expect((await read('PAR1\tPAR2\n1\t2\n')).rows).toEqual([{ PAR1: '1', PAR2: '2' }]);
  });
});
