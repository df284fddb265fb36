import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { BronzeBlock } from '../../ingest/bronze-block.js';
import { fileChunks, gunzipped } from '../../ingest/formats/chunks.js';
import { LIMITS, readFile, readRecords } from '../../ingest/formats/index.js';
import { fileAt, fileOf, read, shapeOf } from './reading.js';

const shape = shapeOf(['id', 'name']);
const western = { ...shape, encoding: 'windows-1252' };
const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
const latin1 = (text: string): Buffer => Buffer.from(text, 'latin1');

describe.each(['id,name\r\n1,Zoë 😀\r\n', '{"id":1,"name":"Zoë 😀"}\n'])('%j reads the same', (text) => {
  it.each([
    ['with a byte-order mark', Buffer.from(`\uFEFF${text}`)],
    ['as UTF-16', utf16(`\uFEFF${text}`)],
    ['as UTF-16 with no mark', utf16(text)],
    ['as big-endian UTF-16', utf16(`\uFEFF${text}`).swap16()],
    ['as big-endian UTF-16 with no mark', utf16(text).swap16()],
    ['as gzip', gzipSync(text)],
    [
      'as gzip of UTF-16 in two members',
      Buffer.concat([gzipSync(utf16(text.slice(0, 5))), gzipSync(utf16(text.slice(5)))]),
    ],
    ['as UTF-8', Buffer.from(text)],
  ])('%s, whatever code page the source names', async (_, bytes) => {
    for (const given of [shape, western])
      expect((await read(bytes, given)).rows).toEqual([{ id: '1', name: 'Zoë 😀' }]);
  });
});

describe('a code page', () => {
  const file = latin1(`id,name\n0,Al\n${'1,Zo\xEB \x80\n'.repeat(5)}`);

  it('is read if the source names it', async () => {
    expect((await read(file, western)).rows[1]).toEqual({ id: '1', name: 'Zoë €' });
    const japanese = latin1('id,name\n1,\x89\xB7\x93\x78\n');
    expect((await read(japanese, { ...shape, encoding: 'cp932' })).rows).toEqual([{ id: '1', name: '温度' }]);
  });

  it('is refused if it does not', async () => {
    await expect(read(file, shape)).rejects.toThrow(/line 3 is not UTF-8.*`encoding`/);
    await expect(read(latin1('id,name,\xB0C\n1,a,2'), shape)).rejects.toThrow(/line 1 is not UTF-8/);
    await expect(read(file, { ...shape, encoding: 'martian' })).rejects.toThrow("'martian', is not known");
  });

  it('is not suspected for a few bad bytes', async () => {
    const { records } = await read(Buffer.concat([Buffer.from('id,name\n1,Zoë\n'), latin1('2,\xFF\n3,Al\n')]), shape);
    expect(records.map(({ fault }) => fault)).toEqual(['', "is neither UTF-8 nor in the source's `encoding`", '']);
  });

  it('has bytes that stand for nothing', async () => {
    const { records } = await read(latin1('id,name\n1,\x81\n2,\xEB\n'), western);
    expect(records.map(({ fault }) => fault)).toEqual(["is neither UTF-8 nor in the source's `encoding`", '']);
  });
});

describe('a whole file is refused', () => {
  const long = (bytes: number): string => 'x'.repeat(bytes);
  const keys = Array.from({ length: LIMITS.columns + 1 }, (_, index) => `k${index}`);
  it.each<[string, () => string | Buffer]>([
    ['is empty', () => '\uFEFF\n'],
    ['is an old .xls workbook', () => Buffer.from('d0cf11e0a1b11ae1', 'hex')],
    ['is not text', () => Buffer.from(Array.from({ length: 5000 }, (_, index) => (index * 37 + 1) % 256))],
    ['is a web page', () => '<!DOCTYPE html><title>404</title>'],
    ['damaged or incomplete gzip file', () => gzipSync('id,name\n1,a\n').subarray(0, -6)],
    ['line 2 has a value longer than the limit of 4 MB', () => `id,name\n1,${long(LIMITS.field + 1)}\n`],
    ['line 1 has a value longer than the limit of 4 MB', () => `{"id":"${long(LIMITS.field + 1)}"}`],
    ['line 2 is longer than the limit of 16 MB', () => `id,name\n${`${long(2 ** 20)},`.repeat(20)}\n`],
    ['line 1 is longer than the limit of 16 MB', () => `{"id":"${long(2 * LIMITS.record)}`],
    ['line 1 has more fields than the limit of 16384', () => `id,name,${keys.join()}\n`],
    ['line 2 has more fields than the limit of 16384', () => `{}\n{${keys.map((key) => `"${key}":1`).join()}}`],
    ['nested deeper than the limit of 128', () => `{"id":${'['.repeat(128)}${']'.repeat(128)}}`],
  ])('saying: %s', async (message, content) => {
    await expect(read(content(), shape)).rejects.toMatchObject({
      kind: 'input',
      message: expect.stringContaining(message),
    });
  });

  it('once it has unpacked to far more than data would', async () => {
    const packed = fileOf(Buffer.concat(Array<Buffer>(30).fill(gzipSync(Buffer.alloc(2 ** 24, ' ')))));
    let bytes = 0;
    const unpack = async (): Promise<void> => {
      for await (const chunk of gunzipped(fileChunks(packed), 'sample')) bytes += chunk.length;
    };
    await expect(unpack()).rejects.toThrow('limit of 500 times its size');
    expect(bytes).toBeLessThanOrEqual(LIMITS.unpackedAtAnyRatio);
  });

  it('but not at a limit', async () => {
    const { records } = await read(
      `${['id', 'name', ...keys.slice(3)].join()}\n${long(LIMITS.field)}${','.repeat(LIMITS.columns - 1)}`,
      shape,
    );
    expect([records[0]!.texts.length, records[0]!.texts[0]!.length]).toEqual([LIMITS.columns, LIMITS.field]);
  });
});

describe('a large file', () => {
  const text = `id,name\n${'1,€€€€€€€€€€€€€€€€€€€€€€€€€€€€€€€€\n'.repeat(100_000)}`;

  it('is drained about every MB', async () => {
    const [block, sizes] = [new BronzeBlock(), [] as number[]];
    const drain = async (): Promise<void> => void sizes.push(block.takeRecords().filter(({ fault }) => !fault).length);
    await readFile(fileOf(gzipSync(text)), shape, block, drain);
    await drain();
    expect(Math.max(...sizes)).toBeLessThan(11_000);
    expect(sizes.reduce((sum, size) => sum + size)).toBe(100_000);
  });

  it('is read in pages, up to the size it had', async () => {
    const lines: number[] = [];
    for await (const page of readRecords({ ...fileOf(text), size: 8 + 99 * 30_000 }, shape))
      lines.push(...page.map(({ line }) => line));
    expect(lines).toEqual(Array.from({ length: 30_000 }, (_, index) => index + 2));
  });

  it('passes on an error of the drain as it is', async () => {
    const error = new Error('ClickHouse is down');
    await expect(readFile(fileOf(gzipSync(text)), shape, new BronzeBlock(), () => Promise.reject(error))).rejects.toBe(
      error,
    );
  });
});

const data = fileURLToPath(new URL('../../../shared/data/', import.meta.url));

describe.skipIf(!existsSync(data))('real files in ../shared/data', () => {
  it.each([
    ['beaches/portal-2017.csv', 34_923, 'Beach Name'],
    ['beaches/spreadsheet-resaved-2014.csv', 10_034, 'Beach Name'],
    ['beaches/portal-2025-excerpt.csv', 20, 'Beach Name'],
    ['beaches/socrata-api-2015.json', 18, 'measurement_id'],
    ['beaches/locations.csv', 9, 'Sensor Name'],
    ['factory/production_data.csv', 3000, 'log_id'],
    ['factory/maintenance_data.csv', 246, 'maintenance_id'],
    ['factory/dim_operator.csv', 17, 'operator_id'],
    ['exports/weather-stations.csv', 6281, 'index'],
    ['exports/air-quality.csv', 9357, 'Date'],
    ['exports/hobo-logger.csv', 20_884, '#'],
    ['exports/campbell-toa5.txt', 1151, 'TIMESTAMP'],
    ['exports/machine-temperature.csv', 22_695, 'timestamp'],
  ])('%s has %i records', async (name, count, firstName) => {
    for (const given of [undefined, shapeOf([firstName])]) {
      const { records, summary } = await read(fileAt(data + name), given);
      expect([summary.records, summary.names[0], records.filter(({ fault }) => fault)]).toEqual([count, firstName, []]);
    }
  });
});
