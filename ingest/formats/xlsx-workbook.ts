import { posix } from 'node:path';
import { CupelError } from '../../schemas/errors.js';
import type { Row } from './header.js';
import { LIMITS, PAST_LIMIT } from './limits.js';
import type { XlsxArchive } from './xlsx-archive.js';
import { kindOfFormat, numberText, type NumberKind } from './xlsx-numbers.js';

export interface Sheet {
  name: string;
  part: string;
  isHidden: boolean;
}

export interface Workbook {
  archive: XlsxArchive;
  sheets: Sheet[];
  is1904: boolean;
  /** The texts that cells refer to by number. */
  strings: string[];
  /** By a cell's style number. */
  kinds: NumberKind[];
}

export interface SheetRow extends Row {
  /** Programs that write formulas do not compute them, so such a cell is not empty but unknown. */
  lacksResult: boolean;
}

interface Relation {
  id: string;
  type: string;
  part: string;
}

/** Gathers the text of a cell or a shared string, without the reading aids that Japanese text may carry. */
class CellText {
  private text = '';
  private isWanted = false;
  private inReadingAid = false;

  mark(tag: string, opens: boolean): void {
    if (tag === 'rPh') this.inReadingAid = opens;
    else if (tag === 't' || tag === 'v') this.isWanted = opens && !this.inReadingAid;
  }

  readonly add = (text: string): void => {
    if (this.isWanted) this.text += text;
  };

  take(): string {
    const { text } = this;
    this.text = '';
    return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  }
}

async function relationsOf(archive: XlsxArchive, owner: string): Promise<Relation[]> {
  const [folder, relations] = [posix.dirname(owner), [] as Relation[]];
  const list = posix.join(folder, '_rels', `${posix.basename(owner)}.rels`);
  if (!archive.has(list)) return [];
  await archive.read(list, {
    open(tag, { Id: id = '', Type: type = '', Target: target = '' }) {
      const part = posix.resolve('/', folder, target).slice(1);
      if (tag === 'Relationship') relations.push({ id, type: posix.basename(type), part });
    },
  });
  return relations;
}

async function stringsOf(archive: XlsxArchive, part: string): Promise<string[]> {
  const [strings, cell] = [[] as string[], new CellText()];
  await archive.read(part, {
    open: (tag) => cell.mark(tag, true),
    text: cell.add,
    close: (tag) => (tag === 'si' ? void strings.push(cell.take()) : cell.mark(tag, false)),
  });
  return strings;
}

async function kindsOf(archive: XlsxArchive, part: string): Promise<NumberKind[]> {
  const [codes, kinds] = [new Map<number, string | undefined>(), [] as NumberKind[]];
  let section = '';
  await archive.read(part, {
    open(tag, { numFmtId, formatCode }) {
      const id = Number(numFmtId ?? 0);
      if (tag === 'numFmts' || tag === 'cellXfs') section = tag;
      else if (tag === 'numFmt' && section === 'numFmts') codes.set(id, formatCode);
      else if (tag === 'xf' && section === 'cellXfs') kinds.push(kindOfFormat(id, codes.get(id)));
    },
    close: (tag) => void (section = tag === section ? '' : section),
  });
  return kinds;
}

export async function openWorkbook(archive: XlsxArchive): Promise<Workbook> {
  const main = (await relationsOf(archive, '')).find(({ type }) => type === 'officeDocument')?.part;
  if (!main || !/workbook[^/]*\.xml$/i.test(main)) {
    const advice = 'If it is a spreadsheet, save it as .xlsx or CSV; otherwise unpack it, and load the files inside.';
    throw new CupelError('input', `${archive.label} is a zip archive, but not an .xlsx workbook. ${advice}`);
  }
  const relations = await relationsOf(archive, main);
  const workbook: Workbook = { archive, sheets: [], is1904: false, strings: [], kinds: [] };
  await archive.read(main, {
    open(tag, attributes) {
      if (tag === 'workbookPr' && /^(1|true)$/.test(attributes.date1904 ?? '')) workbook.is1904 = true;
      if (tag !== 'sheet') return;
      const id = Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1];
      const part = relations.find((relation) => relation.id === id && relation.type === 'worksheet')?.part;
      const isHidden = /hidden/i.test(attributes.state ?? '');
      if (part) workbook.sheets.push({ name: attributes.name ?? '', part, isHidden });
    },
  });
  for (const { type, part } of relations) {
    if (type === 'sharedStrings' && archive.has(part)) workbook.strings = await stringsOf(archive, part);
    if (type === 'styles') workbook.kinds = await kindsOf(archive, part);
  }
  return workbook;
}

/** 0 for `A1`, 26 for `AA1`. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 0x40; at++) column = 26 * column + (reference.charCodeAt(at) & 0x1f);
  return column - 1;
}

function cellText({ strings, kinds, is1904 }: Workbook, stored: string, type = 'n', style = '0'): string {
  if (stored === '') return '';
  if (type === 'n') return numberText(stored, kinds[Number(style)] ?? 'number', is1904);
  if (type === 'b') return String(stored === '1' || stored === 'true');
  const text = type === 's' ? strings[Number(stored)] : stored;
  if (text === undefined) throw new Error('a cell refers to a text that is missing');
  return text;
}

/** A sheet's rows that are not empty, in pages, each with the size of its XML. A row ends with its last value. */
export async function* rowsOf(workbook: Workbook, sheet: Sheet): AsyncGenerator<{ rows: SheetRow[]; bytes: number }> {
  const [rows, content] = [[] as SheetRow[], new CellText()];
  let row: SheetRow = { line: 0, cells: [], lacksResult: false };
  let cell: Record<string, string | undefined> = {};
  let [column, isFormula] = [-1, false];
  const pieces = workbook.archive.stream(sheet.part, {
    open(tag, attributes) {
      if (tag === 'row') {
        row = { line: Number(attributes.r ?? row.line + 1), cells: [], lacksResult: false };
        column = -1;
      } else if (tag === 'c') {
        [cell, isFormula] = [attributes, false];
        column = attributes.r ? columnOf(attributes.r) : column + 1;
        if (column >= LIMITS.columns) throw workbook.archive.refusal(PAST_LIMIT.columns);
      } else if (tag === 'f') isFormula = true;
      else content.mark(tag, true);
    },
    text: content.add,
    close(tag) {
      if (tag === 'c') {
        const text = cellText(workbook, content.take(), cell.t, cell.s);
        if (text === '') row.lacksResult ||= isFormula && cell.t !== 'str';
        while (text !== '' && row.cells.length < column) row.cells.push('');
        if (text !== '') row.cells[column] = text;
      } else if (tag !== 'row') content.mark(tag, false);
      else if (row.lacksResult || row.cells.some((text) => text.trim())) rows.push(row);
    },
  });
  for await (const bytes of pieces) yield { rows: rows.splice(0), bytes };
}
