import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { read, shapeOf } from './reading.js';

const shape = shapeOf(['id', 'value']);
const FORMATS = ['yyyy\\-mm\\-dd hh:mm', '0.0 "days"', '[$-409]d-mmm;@', '[Red]0.00E+00'];
/** Style numbers, in the order of `cellXfs` below. */
const [DATE, TIME, DURATION, DATE_TIME, WITH_UNIT, LOCAL_DATE, RED] = [1, 2, 3, 4, 5, 6, 7];

const text = (value: string): string => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const number = (value: number | string, style = 0): string => `<c s="${style}"><v>${value}</v></c>`;
const row = (...cells: string[]): string => `<row>${cells.join('')}</row>`;
const HEADER = row(text('id'), text('value'));
const TABLE = HEADER + row(number(1), number(2));

function workbookOf(sheets: Record<string, string>, properties = ''): Buffer {
  const names = Object.keys(sheets);
  const relations = (targets: string[][]): string =>
    `<Relationships>${targets.map(([type, target], id) => `<Relationship Id="r${id}" Type="x/${type}" Target="${target}"/>`).join('')}</Relationships>`;
  const parts = {
    '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
    'xl/workbook.xml': `<workbook><workbookPr ${properties}/><sheets>${names.map((name, id) => `<sheet name="${name}" r:id="r${id}"/>`).join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, id) => ['worksheet', `/xl/sheet${id}.xml`]),
      ['styles', 'styles.xml'],
      ['sharedStrings', 'strings.xml'],
    ]),
    'xl/styles.xml':
      `<styleSheet><numFmts>${FORMATS.map((code, index) => `<numFmt numFmtId="${164 + index}" formatCode='${code}'/>`).join('')}</numFmts>` +
      '<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>' +
      `<cellXfs>${[0, 14, 21, 46, 164, 165, 166, 167].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    'xl/strings.xml':
      '<x:sst><x:si><x:r><x:t>a &amp; </x:t></x:r><x:r><x:t>b_x000D_</x:t></x:r><x:rPh><x:t>aid</x:t></x:rPh></x:si></x:sst>',
    ...Object.fromEntries(
      names.map((name, id) => [`xl/sheet${id}.xml`, `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`]),
    ),
  };
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, Buffer.from(xml)])), { level: 0 }),
  );
}

describe('a cell', () => {
  it.each([
    [number('20.300000000000001'), '20.3'],
    [number('12345678901234567890'), '12345678901234567890'],
    [number(45_351, DATE), '2024-02-29'],
    [number(45_351.75, DATE), '2024-02-29T18:00:00'],
    [number(45_351, DATE_TIME), '2024-02-29T00:00:00'],
    [number('45351.0416666666', DATE_TIME), '2024-02-29T01:00:00'],
    [number(45_351, LOCAL_DATE), '2024-02-29'],
    [number(59, DATE), '1900-02-28'],
    [number(0.5, TIME), '12:00:00'],
    [number(1.5, DURATION), '36:00:00'],
    [number(3, WITH_UNIT), '3'],
    [number(3, RED), '3'],
    ['<c t="b"><v>0</v></c>', 'false'],
    ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', '#DIV/0!'],
    ['<c><f>1+1</f><v>2</v></c>', '2'],
    ['<c t="str"><f>""</f><v></v></c>', ''],
    ['<c t="s"><v>0</v></c>', 'a & b\r'],
  ])('%s is %j', async (cell, value) => {
    expect((await read(workbookOf({ Data: HEADER + row(number(1), cell) }), shape)).rows).toEqual([{ id: '1', value }]);
  });

  it('may count days from 1904', async () => {
    const file = workbookOf({ Data: HEADER + row(number(1), number(43_889, DATE)) }, 'date1904="1"');
    expect((await read(file, shape)).rows).toEqual([{ id: '1', value: '2024-02-29' }]);
  });

  it('with a formula that was never computed is a fault', async () => {
    const { records } = await read(workbookOf({ Data: HEADER + row(number(1), '<c><f>1+1</f><v/></c>') }), shape);
    expect(records[0]!.fault).toBe('has a formula with no saved result');
  });
});

describe('a workbook', () => {
  it.each([shape, undefined])('has its table found among notes, titles, units and gaps', async (given) => {
    const gaps = '<row r="9"><c r="B9"><v>5</v></c><c r="D9"><v>6</v></c></row>';
    const Data =
      row(text('Report')) + row() + HEADER + row('<c/>', text('kPa')) + row(number(1), number(2)).repeat(3) + gaps;
    const { records, rows, summary } = await read(workbookOf({ Notes: row(text('Read me')), Data }), given);
    expect(records.map(({ line }) => line)).toEqual([5, 6, 7, 9]);
    expect([rows[0], rows[3]]).toEqual([
      { id: '1', value: '2' },
      { id: '', value: '5', 'column 3': '', 'column 4': '6' },
    ]);
    expect([summary.sheet, summary.skipped.map(({ text }) => text)]).toEqual(['Data', ['Notes', 'Report', 'kPa']]);
  });

  it('needs the sheet setting if several sheets fit', async () => {
    const file = workbookOf({ May: TABLE, June: HEADER + row(number(3), number(4)) });
    await expect(read(file, shape)).rejects.toThrow(/several sheets: "May", "June".*`sheet`/);
    expect((await read(file, { ...shape, sheet: 'june' })).rows).toEqual([{ id: '3', value: '4' }]);
    await expect(read(file, { ...shape, sheet: 'July' })).rejects.toThrow('has no sheet "July"');
  });

  it('is refused if it is damaged, of another source, or some other archive', async () => {
    const file = workbookOf({ Data: TABLE });
    await expect(read(file, shapeOf(['time']))).rejects.toThrow('lacks the column "time"');
    await expect(read(file.subarray(0, -30), shape)).rejects.toThrow('damaged or incomplete workbook');
    file.write('<v>7', file.indexOf('<v>2'));
    await expect(read(file, shape)).rejects.toThrow('wrong checksum');
    await expect(read(zipSync({ 'a.csv': Buffer.from('id') }), shape)).rejects.toThrow('not an .xlsx workbook');
  });
});
