import { CupelError } from '../../schemas/errors.js';
import { FAULTS } from './faults.js';
import { fits, notOfThisSource } from './file-shape.js';
import { filledWidth, isNumeric, namesOf, type Row } from './header.js';
import { layoutOf, type Layout } from './layout.js';
import type { FileWriter } from './record-writer.js';
import { isComment } from './text-window.js';
import { isUnitRow } from './unit-row.js';

/** Names a table's columns: one with no name by its place, and a repeated name by its count. */
export function columnNames(names: string[], line: number, { label, shape }: FileWriter): string[] {
  const taken = new Set<string>();
  const counts = new Map<string, number>();
  return names.map((given, index) => {
    const name = given || `column ${index + 1}`;
    let unique = name;
    while (taken.has(unique)) {
      counts.set(name, (counts.get(name) ?? 1) + 1);
      unique = `${name} (${counts.get(name)})`;
    }
    if (unique !== name && shape?.knows(name) && !shape.knows(unique)) {
      const message = `${label}: the header at line ${line} has the column "${name}" twice. Rename or remove one.`;
      throw new CupelError('input', message);
    }
    taken.add(unique);
    return unique;
  });
}

function keyOf(cells: string[]): string {
  return cells
    .slice(0, filledWidth(cells))
    .map((cell) => cell.trim())
    .join('\x1F');
}

/** The header of a CSV file or a sheet, and the rows around it that are not records. */
export class Table {
  /** The columns up to the last that has a name. */
  named: Layout = layoutOf([]);
  /** With the nameless ones at the end. */
  all: Layout = this.named;
  /** The last line of the titles, header and units. */
  readonly headEnd: number;
  /** The first cells of rows that `absorbs` may take, so that it need not be asked about each row. */
  readonly cues = new Set<string>();

  private readonly headerLine: number;
  private readonly isToa5: boolean;
  /** Why each row of the head was skipped, since files that were joined repeat them. */
  private readonly headRows = new Map<string, string>();
  private readonly lowerNames = new Set<string>();

  constructor(
    private readonly writer: FileWriter,
    sample: Row[],
    headerIndex: number,
  ) {
    const header = sample[headerIndex] as Row;
    this.headerLine = header.line;
    this.adopt(header);
    this.isToa5 = sample[headerIndex - 1]?.cells[0] === 'TOA5';
    const below = sample.slice(headerIndex + 1);
    const isUnits = (row: Row, index: number): boolean =>
      this.isToa5
        ? row.line <= header.line + 2 && !isNumeric(row.cells[0])
        : index < 2 && isUnitRow(row.cells, below.slice(index + 1));
    const firstRecord = below.findIndex((row, index) => !isUnits(row, index));
    this.headEnd = below[(firstRecord < 0 ? below.length : firstRecord) - 1]?.line ?? header.line;
  }

  /** Accounts for a row up to `headEnd`. */
  takeHead({ line, cells }: Row, text: string): void {
    if (line === this.headerLine) return;
    const isAbove = line < this.headerLine;
    // Two cells such as `Latitude,41.9` are a title.
    const isValues =
      cells.length === this.all.names.length &&
      2 * cells.filter(isNumeric).length >= cells.length &&
      (cells.length > 2 || isNumeric(cells[0]));
    if (isAbove && isValues && !this.isToa5) {
      return this.writer.fault(line, FAULTS.beforeHeader, Buffer.from(text));
    }
    if (!isAbove)
      this.writer.units ??= new Map(this.all.names.map((name, index) => [name, cells[index]?.trim() ?? '']));
    const why = !isAbove ? 'unit row' : isComment(text) ? 'comment' : 'title row';
    this.headRows.set(keyOf(cells), why);
    this.cues.add(cells[0] ?? '');
    this.writer.skip(line, why, text);
  }

  /** Takes a row that repeats the head. A header in another order, or with other columns, holds from there on. */
  absorbs(row: Row, text: string): boolean {
    const { shape } = this.writer;
    const why = this.isToa5 && row.cells[0] === 'TOA5' ? 'title row' : this.headRows.get(keyOf(row.cells));
    if (why) {
      this.writer.skip(row.line, why, text);
      return true;
    }
    const names = namesOf(row.cells, shape).filter(Boolean);
    const familiar = names.filter((name) => this.lowerNames.has(name.toLowerCase()) || shape?.knows(name));
    const distinct = new Set(familiar).size;
    const isEnough = distinct >= Math.min(2, this.named.names.length) && 2 * distinct > names.length;
    if (!isEnough || names.some((name) => isNumeric(name) && !this.lowerNames.has(name.toLowerCase()))) return false;
    const before = this.named.joined;
    this.adopt(row);
    this.writer.skip(row.line, this.named.joined === before ? 'repeated header' : 'new header', text);
    return true;
  }

  private adopt({ line, cells }: Row): void {
    const { writer } = this;
    const given = namesOf(cells, writer.shape);
    const names = columnNames(given, line, writer);
    this.named = layoutOf(names.slice(0, filledWidth(given)));
    this.all = layoutOf(names);
    if (writer.shape && !fits(writer.shape, this.named.names)) {
      throw notOfThisSource(writer.label, writer.shape, given.filter(Boolean), `Line ${line}`);
    }
    writer.note(line, this.named);
    for (const name of given) this.lowerNames.add(name.toLowerCase());
    for (const cell of cells) this.cues.add(cell);
  }
}
