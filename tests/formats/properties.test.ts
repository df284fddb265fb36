import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { TextRecord } from '../../ingest/formats/index.js';
import { SEEDED, lineAfter, messageRecords, scanInChunks, shapeOf } from './reading.js';

const chunkSizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1, maxLength: 5 });
const lineEnd = fc.constantFrom('\n', '\r\n', '\r');
const awkward = fc.constantFrom(...'",;|\t\r\n\\ {}[]:#aé€😀1');
const text = fc.oneof(
  fc.string({ unit: awkward }),
  fc.string({ unit: 'grapheme' }),
  fc.string({ minLength: 120, maxLength: 140 }),
);

describe('CSV', () => {
  it('gives back what a plain writer wrote, wherever chunks end', () => {
    const table = fc
      .integer({ min: 2, max: 5 })
      .chain((width) => fc.array(fc.array(text, { minLength: width, maxLength: width }), { minLength: 1 }));
    const delimiter = fc.constantFrom(',', ';', '\t', '|');
    fc.assert(
      fc.property(table, delimiter, lineEnd, fc.boolean(), chunkSizes, (cells, sep, eol, quoteAll, sizes) => {
        const names = cells[0]!.map((_, index) => `name${index}`).concat('id');
        const quote = (cell: string): string =>
          quoteAll || cell.includes(sep) || /["\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
        let csv = names.join(sep);
        const expected = cells.map((row, index): TextRecord => {
          const texts = [...row, `id${index}`];
          const line = lineAfter((csv += eol));
          csv += texts.map(quote).join(sep);
          return { line, names, texts, fault: '' };
        });
        expect(scanInChunks('csv', csv, sizes, shapeOf(names))).toEqual(expected);
      }),
      SEEDED,
    );
  });

  it('loses no other row to rows that are cut short or have a stray quote', () => {
    const damage = fc.option(fc.record({ at: fc.nat(30), cut: fc.boolean() }), { freq: 2 });
    fc.assert(
      fc.property(fc.array(damage, { minLength: 2 }), fc.boolean(), chunkSizes, (damages, quoted, sizes) => {
        const lines = damages.map((harm, index) => {
          const line = quoted ? `"${index}","2024-01-01","Oak St","1.5"` : `${index},2024-01-01,Oak St,1.5`;
          return harm ? line.slice(0, harm.at) + (harm.cut ? '' : `"${line.slice(harm.at)}`) : line;
        });
        const records = scanInChunks('csv', ['n,day,site,value', ...lines].join('\n'), sizes, shapeOf(['n', 'day']));
        for (const [index, harm] of damages.entries()) {
          const texts = [String(index), '2024-01-01', 'Oak St', '1.5'];
          if (!harm) expect(records.find(({ line }) => line === index + 2)?.texts).toEqual(texts);
        }
      }),
      { ...SEEDED, numRuns: 3000 },
    );
  });
});

describe('JSON', () => {
  const key = fc.oneof(fc.constantFrom('a', 'b', 'time', 'é"'), fc.stringMatching(/^[a-z]{1,9}$/));
  const objects = fc.array(fc.dictionary(key, fc.oneof(text, fc.jsonValue({ maxDepth: 2 })), { maxKeys: 5 }));
  const escapeAll = (json: string): string =>
    json.replace(/[\u007f-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

  function expectValues(record: TextRecord, json: string): void {
    const parsed = JSON.parse(json) as Record<string, unknown>;
    const names = Object.keys(parsed).map((name) => name.trim());
    expect([record.fault, record.names.toSorted()]).toEqual(['', names.toSorted()]);
    Object.values(parsed).forEach((value, index) => {
      const found = record.texts[record.names.indexOf(names[index]!)]!;
      expect(value === null || typeof value === 'string' ? found : JSON.parse(found)).toEqual(value ?? '');
    });
  }

  it('agrees with JSON.parse on lines, arrays and pretty-printed objects, wherever chunks end', () => {
    const style = fc.record({ indent: fc.nat(2), array: fc.boolean(), escaped: fc.boolean(), eol: lineEnd });
    fc.assert(
      fc.property(objects, style, chunkSizes, (values, { indent, array, escaped, eol }, sizes) => {
        const parts = values.map((value) => JSON.stringify(value, null, indent).replaceAll('\n', eol));
        let json = array ? '[' : '';
        const lines = parts.map((part, index) => {
          const line = lineAfter((json += index === 0 ? '' : array ? ',' : eol));
          json += escaped ? escapeAll(part) : part;
          return line;
        });
        const shape = { knows: () => true, missing: () => [] };
        const records = scanInChunks('json', json + (array ? ']' : ''), sizes, shape);
        expect(records.map(({ line }) => line)).toEqual(lines);
        records.forEach((record, index) => expectValues(record, parts[index]!));
      }),
      SEEDED,
    );
  });

  it('accepts a damaged line only if JSON.parse does', () => {
    const line = '{"a": -1.5e3, "b": "x\\u00e9\\n", "c": [true, {"d": null}], "e": 0}';
    fc.assert(
      fc.property(fc.nat(line.length), fc.nat(2), fc.constantFrom('', ...'"\\{}[],:.-e0u x'), (at, drop, insert) => {
        const damaged = line.slice(0, at) + insert + line.slice(at + drop);
        const records = messageRecords(damaged);
        let isValid = true;
        try {
          JSON.parse(damaged);
        } catch {
          isValid = false;
        }
        if (isValid && !records[0]!.fault.includes('twice')) expectValues(records[0]!, damaged);
        else if (damaged.replace(/^,|,$/, '') !== line) expect(records.some(({ fault }) => fault)).toBe(true);
      }),
      { ...SEEDED, numRuns: 5000 },
    );
  });

  it('makes one fault of each line that is cut short, and reads the others', () => {
    const cuts = fc.array(fc.option(fc.integer({ min: 1, max: 44 }), { freq: 2 }));
    fc.assert(
      fc.property(cuts, lineEnd, chunkSizes, (lengths, eol, sizes) => {
        const whole = (index: number): string => `{"n": ${index}, "s": "a\\"b", "in": {"x": [1, {"y": 2}]}}`;
        const lines = lengths.map((length, index) => whole(index).slice(0, length ?? undefined));
        const records = scanInChunks('json', lines.join(eol), sizes, shapeOf(['n']));
        expect(records.map(({ line, texts, fault }) => [line, texts[0], fault])).toEqual(
          lengths.map((length, index) => [
            index + 1,
            ...(length ? [lines[index], 'not valid JSON'] : [`${index}`, '']),
          ]),
        );
      }),
      { ...SEEDED, numRuns: 3000 },
    );
  });

  it('gives any message at least one record, and reads junk the same wherever chunks end', () => {
    const junk = fc.string({
      unit: fc.constantFrom(...'{}[]",:\n\r\\ a1\0é', '{"a":1}', '"a":'),
      maxLength: 60,
      size: 'max',
    });
    fc.assert(
      fc.property(junk, fc.uint8Array(), chunkSizes, (json, bytes, sizes) => {
        if (!/^[\s,[\]]*$/.test(json)) expect(messageRecords(json).length).toBeGreaterThan(0);
        expect(messageRecords(bytes).length).toBeGreaterThan(0);
        expect(scanInChunks('json', json, sizes, shapeOf(['a']))).toEqual(
          scanInChunks('json', json, [1000], shapeOf(['a'])),
        );
      }),
      { ...SEEDED, numRuns: 3000 },
    );
  });
});
