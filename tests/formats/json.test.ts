import { describe, expect, it } from 'vitest';
import { messageRecords, read, rowsOf, shapeOf } from './reading.js';

const shape = shapeOf(['id', 'status?']);
const BOTH = [{ id: '1' }, { id: '2' }];

describe('a message', () => {
  it('keeps each value as it was written', () => {
    const json =
      '{" a\\nb ": 1.50, "big": 12345678901234567890, "n": null, "x": -Infinity, "y": NaN, "in": [1, {"k": "\\n"}], "s": "\\ud83d\\ude00\\ud83d"}';
    expect(rowsOf(messageRecords(json))).toEqual([
      {
        'a b': '1.50',
        big: '12345678901234567890',
        n: '',
        x: '-Infinity',
        y: 'NaN',
        in: '[1, {"k": "\\n"}]',
        s: '😀\uFFFD',
      },
    ]);
  });

  it.each<[string | Buffer, unknown[]]>([
    ['[]', []],
    ['\uFEFF[{"id":1},{"id":2}]', BOTH],
    ['{"id":1}{"id":2}', BOTH],
    ['', ['1 empty message: ']],
    ['42', ['1 not a JSON object: 42']],
    ['[INFO] started', ['1 not valid JSON: [INFO] started']],
    ['[null,{"id":1}]', ['1 not a JSON object: null', BOTH[0]]],
    ['{"id":1,"\\u0069d":2}', ['1 has a field name twice: {"id":1,"\\u0069d":2}']],
    ['{"id":1},"b":2}', ['1 not valid JSON: {"id":1},"b":2}']],
    ['[{"id":1},', [BOTH[0], '1 the JSON ends before its closing bracket: ']],
    ['[{"id":1},{"id":x},{"id":2}]', [BOTH[0], '1 not valid JSON: {"id":x}', BOTH[1]]],
    ['[{"id":"x},{"id":1},{"id":2}]', ['1 not valid JSON: {"id":"x}', ...BOTH]],
    ['[{"id":0,{"id":1},{"id":2}]', ['1 not valid JSON: {"id":0,', ...BOTH]],
    ['[{"id":1},{"i\n[{"id":2}]', [BOTH[0], '1 not valid JSON: {"i', BOTH[1]]],
    [Buffer.from([1, 2, 10, 3, 4]), ['1 binary data, not text: \x01\x02\n\x03\x04']],
    [
      Buffer.from('{"id":"é"}\n{"id":2}', 'latin1'),
      ['1 is neither UTF-8 nor in the source\'s `encoding`: {"id":"\uFFFD"}', BOTH[1]],
    ],
  ])('%j', (payload, rows) => {
    expect(rowsOf(messageRecords(payload))).toEqual(rows);
  });

  it('past a limit is a fault, not an error', () => {
    const faults = messageRecords(`{"id":${'['.repeat(100_000)}\n{"id":2}`).map(({ fault }) => fault);
    expect(faults).toEqual(['is nested deeper than the limit of 128 levels', '']);
  });

  it('is read rightly after very many layouts', () => {
    for (let index = 0; index < 60_000; index++) messageRecords(`{"key${index}":1}`);
    expect(rowsOf(messageRecords('{"key1":1}\n{"key59999":2}'))).toEqual([{ key1: '1' }, { key59999: '2' }]);
  });
});

describe.each([
  ['a source', shape],
  ['no source', undefined],
])('a file, with %s,', (_, given) => {
  it.each<[string, string[]]>([
    ['{"data": [{"id": 1}, {"id": 2}]}', []],
    ['{"n": 2, "sensors": [{"id": 1}, {"id": 2}], "next": null}', ['"n": 2', '"next": null']],
    ['{"result": {"fields": [{"type": "int"}], "records": [{"id": 1}, {"id": 2}]}}', ['"fields": [{"type": "int"}]']],
    ['{"data": [{"id": 1}]}\n{"data": [{"id": 2}]}', []],
    ['// exported\n```json\n[{"id": 1}, {"id": 2},]\n```', ['// exported', '```json', '```']],
  ])('has its records found in %j', async (json, skipped) => {
    const { rows, summary } = await read(json, given);
    expect([rows, summary.skipped.map(({ text }) => text)]).toEqual([BOTH, skipped]);
  });

  it('may have a wrapper larger than any record', async () => {
    const { summary } = await read(`{"data":[${`{"id":"${'x'.repeat(1000)}"},`.repeat(20_000)}{"id":1}]}`, given);
    expect(summary).toMatchObject({ records: 20_001, names: ['id'] });
  });

  it('keeps an array inside a record as a value', async () => {
    const { rows } = await read('{"id": 1, "data": [{"id": 3}]}\n{"id": 2}', given);
    expect(rows).toEqual([{ id: '1', data: '[{"id": 3}]' }, BOTH[1]]);
  });

  it('loses one pretty-printed record to a mistake in it', async () => {
    const json = JSON.stringify([{ id: 1 }, { id: 'bad', in: [{ id: 9 }] }, { id: 2 }], null, 2).replace('bad"', 'bad');
    const { rows } = await read(json, given);
    expect(rows).toEqual([BOTH[0], expect.stringMatching(/^5 not valid JSON: \{.*9.*\}$/s), BOTH[1]]);
  });

  it('may begin in the middle of a line', async () => {
    expect((await read('d": 0}\n{"id": 1}\n{"id": 2}', given)).rows).toEqual(['1 not valid JSON: d": 0}', ...BOTH]);
  });

  it('is refused if nothing in it is a record', async () => {
    await expect(read('[[1, 2], [3, 4]]', given)).rejects.toThrow('no readable record (line 1: not a JSON object)');
  });
});

describe("a file is its source's", () => {
  it('if any record has the required columns', async () => {
    expect((await read('{"a": 1}\n{"id": 2}', shape)).summary).toMatchObject({ records: 2, names: ['a', 'id'] });
    await expect(read('{"a": 1}\n{"b": 2}', shape)).rejects.toThrow(
      'lacks the column "id". The record at line 1 has "a"',
    );
  });

  it('and a first record that lacks them is still a record', async () => {
    const { rows } = await read('{"status": "ok", "values": []}\n{"id": 2}', shape);
    expect(rows).toEqual([{ status: 'ok', values: '[]' }, BOTH[1]]);
  });

  it('or if it has no records', async () => {
    expect((await read('{"data": []}', shape)).summary.records).toBe(0);
  });
});
