import { CupelError } from '../../schemas/errors.js';
import { CHUNK_BYTES, damaged } from './chunks.js';
import { FAULTS } from './faults.js';
import { listOf, type InputFile, type Reading } from './file-shape.js';
import { SAMPLE_ROWS, filledWidth, headerByShape, headerByStructure, noHeader, type Row } from './header.js';
import { layoutOf, type Layout } from './layout.js';
import type { FileWriter } from './record-writer.js';
import { Table, columnNames } from './table.js';
import { XlsxArchive } from './xlsx-archive.js';
import { openWorkbook, rowsOf, type Sheet, type SheetRow, type Workbook } from './xlsx-workbook.js';

interface Sample {
  sheet: Sheet;
  /** Its first rows, all of one width. */
  rows: Row[];
}

function padded(cells: string[], width: number): string[] {
  return Array.from({ length: width }, (_, column) => cells[column] ?? '');
}

async function sampleOf(workbook: Workbook, sheet: Sheet): Promise<Sample> {
  const rows: Row[] = [];
  for await (const page of rowsOf(workbook, sheet)) if (rows.push(...page.rows) >= SAMPLE_ROWS) break;
  const width = Math.max(0, ...rows.map(({ cells }) => cells.length));
  return { sheet, rows: rows.slice(0, SAMPLE_ROWS).map(({ line, cells }) => ({ line, cells: padded(cells, width) })) };
}

/** The sheet that the source names, or else the one with its columns; with no source, the one with most rows. */
async function chooseSheet(workbook: Workbook, writer: FileWriter): Promise<Sample & { index: number }> {
  const { label, shape } = writer;
  const wanted = writer.options.sheet?.trim().toLowerCase();
  const sheets = workbook.sheets.filter(({ name, isHidden }) =>
    wanted ? name.trim().toLowerCase() === wanted : !isHidden,
  );
  if (wanted && sheets.length === 0) {
    const all = listOf(workbook.sheets.map(({ name }) => name));
    throw new CupelError(
      'input',
      `${label} has no sheet "${writer.options.sheet}", which the source's \`sheet\` setting names. It has ${all}.`,
    );
  }
  const samples: Sample[] = [];
  for (const sheet of sheets) samples.push(await sampleOf(workbook, sheet));
  const filled = samples.filter(({ rows }) => rows.length > 0);
  if (!filled[0]) throw new CupelError('input', `${label} is empty.`);

  const byShape = filled.flatMap((sample) => {
    const guess = shape && headerByShape(sample.rows, shape);
    return guess ? [{ ...sample, ...guess }] : [];
  });
  const fitting = byShape.filter(({ fits, rows, index }) => fits && rows.length > index + 1);
  if (fitting.length > 1) {
    const names = listOf(fitting.map(({ sheet }) => sheet.name));
    const message = `${label} has the source's columns in several sheets: ${names}. Name one in the source's \`sheet\` setting, or save each as a file.`;
    throw new CupelError('input', message);
  }
  const byStructure = filled.flatMap((sample) => {
    const guess = headerByStructure(sample.rows);
    return guess ? [{ ...sample, ...guess }] : [];
  });
  const [best] = (byShape.length > 0 ? byShape : byStructure).sort((a, b) => b.score - a.score);
  const chosen = fitting[0] ?? best ?? (shape && { ...filled[0], index: 0 });
  if (!chosen) throw noHeader(label);
  for (const { sheet } of filled) if (sheet !== chosen.sheet) writer.skip(1, 'another sheet', sheet.name);
  return chosen;
}

/** Adds a sheet's rows. Cells cannot shift as CSV fields can, so a row of any width is a record. */
class SheetWriter {
  private wide: { named: Layout; layout: Layout } | undefined;

  constructor(
    private readonly table: Table,
    private readonly writer: FileWriter,
  ) {}

  add(row: SheetRow): void {
    const { table, writer } = this;
    const { line, cells } = row;
    if (line <= table.headEnd) return table.takeHead(row, cells.join('\t').trim());
    if (row.lacksResult) return writer.fault(line, FAULTS.formula, Buffer.from(cells.join('\t')));
    if (table.cues.has(cells[0] ?? '') && table.absorbs(row, cells.join('\t').trim())) return;
    const layout = this.layoutFor(line, filledWidth(cells));
    writer.strings(line, layout, padded(cells, layout.names.length));
  }

  private layoutFor(line: number, width: number): Layout {
    const { named } = this.table;
    if (width <= named.names.length) return named;
    if (this.wide?.named !== named || this.wide.layout.names.length !== width) {
      this.wide = { named, layout: layoutOf(columnNames(padded(named.names, width), line, this.writer)) };
    }
    return this.wide.layout;
  }
}

export async function* readXlsx(file: InputFile, writer: FileWriter): Reading {
  let archive: XlsxArchive | undefined;
  try {
    archive = await XlsxArchive.open(file);
    const workbook = await openWorkbook(archive);
    const { sheet, rows, index } = await chooseSheet(workbook, writer);
    const sheetWriter = new SheetWriter(new Table(writer, rows, index), writer);
    let sinceYield = 0;
    for await (const page of rowsOf(workbook, sheet)) {
      for (const row of page.rows) sheetWriter.add(row);
      if ((sinceYield += page.bytes) < CHUNK_BYTES) continue;
      sinceYield = 0;
      yield;
    }
    return { format: 'xlsx', sheet: sheet.name };
  } catch (cause) {
    throw damaged(file.label, 'workbook', cause);
  } finally {
    archive?.close();
  }
}
