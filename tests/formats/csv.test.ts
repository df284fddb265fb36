import { describe, expect, it } from 'vitest';
import { read, shapeOf } from './reading.js';

const shape = shapeOf(['time', 'site', 'value?']);
const HEADER = 'time,site,value';
const [FIRST, SECOND] = ['2024-01-01,Oak,1.5', '2024-01-02,Elm,2'];
const CLEAN = [
  { time: '2024-01-01', site: 'Oak', value: '1.5' },
  { time: '2024-01-02', site: 'Elm', value: '2' },
];
const clean = [HEADER, FIRST, SECOND].join('\n');

describe.each([
  ['a source', shape],
  ['no source', undefined],
])('with %s, the clean rows come from a file with', (_, given) => {
  it.each<[string, string, string[]?]>([
    ['semicolons', clean.replaceAll(',', ';')],
    ['tabs and carriage returns', clean.replaceAll(',', '\t').replaceAll('\n', '\r')],
    ['pipes', clean.replaceAll(',', '|')],
    ["Excel's sep line", `sep=~\r\n${clean.replaceAll(',', '~')}`],
    ['spaces around quotes', clean.replace(/[^,\n]+/g, ' "$&" ')],
    ['empty rows', `\n,,\n${HEADER}\n  \n${FIRST}\n,,,,\n"","",""\n${SECOND}\n\n\x1A`],
    ['empty columns at the end', clean.replace(/$/gm, ',,')],
    ['a delimiter after each row', `${HEADER}\n${FIRST},\n${SECOND},\n`],
    ['a delimiter after the header', `${HEADER},\n${FIRST}\n${SECOND}\n`],
    ['titles', `Report,,\nSite,Oak\n\n${clean}`, ['1 title row', '2 title row']],
    ['a title with an open quote', `"Pipe, 5\n${clean}`, ['1 title row']],
    ['group names', `Details,,Values\n${clean}`, ['1 title row']],
    ['comments', `# a, "b\n${HEADER}\n${FIRST}\n# paused\n${SECOND}`, ['1 comment', '4 comment']],
    ['units', `${HEADER}\nUTC,,°C\n${FIRST}\n${SECOND}`, ['2 unit row']],
    ['units in brackets', `${HEADER}\n[date],[-],[widgets]\n${FIRST}\n${SECOND}`, ['2 unit row']],
    [
      'a second file joined on',
      `Report\n${HEADER}\n,,m/s\n${FIRST}\n\uFEFFReport\n${HEADER}\n,,m/s\n${SECOND}`,
      ['1 title row', '3 unit row', '5 title row', '6 repeated header', '7 unit row'],
    ],
    ['a second header in another order', `${HEADER}\n${FIRST}\nvalue,site,time\n2,Elm,2024-01-02`, ['3 new header']],
    [
      'the four header rows of TOA5',
      `"TOA5","x","CR1000"\n${HEADER}\n"TS","","Vx10^-5"\n"","Smp","Avg"\n${FIRST}\n${SECOND}`,
      ['1 title row', '3 unit row', '4 unit row'],
    ],
  ])('%s', async (_, text, skipped = []) => {
    const { rows, summary } = await read(text, given);
    expect(rows).toEqual(CLEAN);
    expect(summary.skipped.map(({ line, why }) => `${line} ${why}`)).toEqual(skipped);
  });
});

describe('a bad row costs that row only', () => {
  it.each([
    ['2024-01-01,Oak', 'has 2 fields, but the header has 3'],
    ['2024-01-01,Oak,1,5', 'has 4 fields, but the header has 3'],
    ['2024-01-01,Oak, north,', 'has 4 fields, but the header has 3'],
    ['2024-01-01,"Oak,1.5', 'has a stray or unclosed quote'],
    ['2024-01-01,"Oak"s,1.5', 'has a stray or unclosed quote'],
    ['2024-01-01,Oak,1\0\0\0', 'binary data, not text'],
  ])('%j', async (bad, fault) => {
    const { rows } = await read([HEADER, FIRST, bad, SECOND].join('\n'), shape);
    expect(rows).toEqual([CLEAN[0], `3 ${fault}: ${bad}`, CLEAN[1]]);
  });

  it('even where two stray quotes make valid CSV', async () => {
    const { rows } = await read(`${HEADER}\n2024-01-01,"Oak,1\n${SECOND}\n2024-01-03,Ash 5",3`, shape);
    const last = { time: '2024-01-03', site: 'Ash 5"', value: '3' };
    expect(rows).toEqual(['2 has a stray or unclosed quote: 2024-01-01,"Oak,1', CLEAN[1], last]);
  });

  it('even where an unclosed quote is followed by more than a record may hold', async () => {
    const { summary, records } = await read(
      `${HEADER}\n1,"Oak,1\n${`${SECOND.padEnd(199, '0')}\n`.repeat(100_000)}`,
      shape,
    );
    expect([summary.records, records.filter(({ fault }) => fault).length]).toEqual([100_001, 1]);
  });

  it('such as a last row that lacks the delimiter which ends the others', async () => {
    const { rows } = await read(`${HEADER}\n${FIRST},\n${SECOND},\n2024-01-03,Ash,1`, shape);
    expect(rows[2]).toBe('4 has 3 fields, but its neighbours have 4: 2024-01-03,Ash,1');
  });

  it('such as values above the header', async () => {
    expect((await read(`${FIRST}\n${HEADER}\n${SECOND}`, shape)).rows).toEqual([
      `1 comes before the header: ${FIRST}`,
      CLEAN[1],
    ]);
  });
});

describe('rows that only look special are records', () => {
  it.each([',,unknown', ',,-', 'never,Oak,m', '#7,Oak,1', 'time,Oak,1'])('%s', async (row) => {
    const { records } = await read([HEADER, row, FIRST].join('\n'), shape);
    expect(records.map(({ texts }) => texts.join())).toEqual([row, FIRST]);
  });
});

describe('the header', () => {
  it('is not fooled by decimal commas', async () => {
    const { rows, summary } = await read('T, in C;RH, in %\n1,5;40,1\n2,5;41,2\n');
    expect([summary.delimiter, rows[0]]).toEqual([';', { 'T, in C': '1,5', 'RH, in %': '40,1' }]);
  });

  it('may be one column, a comment, or all that there is', async () => {
    expect((await read('site\nOak\nElm\n')).rows).toEqual([{ site: 'Oak' }, { site: 'Elm' }]);
    expect((await read(`# ${clean}`, shape)).rows).toEqual(CLEAN);
    expect((await read(HEADER, shape)).summary).toMatchObject({ records: 0, names: ['time', 'site', 'value'] });
  });

  it('gives a name to each column, on one line', async () => {
    const { rows } = await read(',time,site,"a\r\nb",x,x,\n0,1,Oak,2,3,4,note\n', shape);
    expect(Object.keys(rows[0]!)).toEqual(['column 1', 'time', 'site', 'a b', 'x', 'x (2)', 'column 7']);
  });

  it("is split by the source's delimiter", async () => {
    expect((await read(clean.replaceAll(',', ' '), { ...shape, delimiter: ' ' })).rows).toEqual(CLEAN);
  });

  it.each([
    ['time,site,site\n1,a,b', 'has the column "site" twice'],
    ['Report\ntime;place\n1;a', 'not of this source: it lacks the column "site". Line 2 has "time", "place"'],
    ['a;b\n1;2', 'lacks the columns "time", "site". Line 1 has "a", "b"'],
    [`${clean}\ntime,value,place\n1,2,3`, 'lacks the column "site". Line 4'],
  ])('refuses %j', async (text, message) => {
    await expect(read(text, shape)).rejects.toMatchObject({ kind: 'input', message: expect.stringContaining(message) });
  });

  it('is needed', async () => {
    await expect(read(`${FIRST}\n${SECOND}`)).rejects.toThrow('has no header');
  });
});
