import { CupelError } from '../../schemas/errors.js';
import { BronzeBlock } from '../bronze-block.js';
import { RowCopier } from './csv-row.js';
import { wrongEncoding } from './encodings.js';
import { SAMPLE_ROWS, headerByShape, headerByStructure, noHeader, type HeaderGuess, type Row } from './header.js';
import { LIMITS } from './limits.js';
import type { FileWriter } from './record-writer.js';
import { TextWindow, isComment } from './text-window.js';

/** The earlier wins a tie: a comma is the likeliest to be inside names and numbers as well. */
const DELIMITERS = ['\t', ';', '|', ','];

export interface CsvHead {
  delimiter: string;
  /** The first rows that are neither empty nor broken. */
  rows: Row[];
  headerIndex: number;
}

interface Sample {
  delimiter: string;
  rows: Row[];
  /** Lines that are not UTF-8. */
  badLines: number[];
  refusal?: CupelError;
}

function sampleOf(head: Buffer, isAll: boolean, delimiter: string, writer: FileWriter): Sample {
  const sample: Sample = { delimiter, rows: [], badLines: [] };
  const [window, block, row] = [new TextWindow(), new BronzeBlock(), new RowCopier(delimiter.charCodeAt(0))];
  window.hold(head).skipMark();
  while (window.start < window.end && sample.rows.length < SAMPLE_ROWS) {
    row.copy(window, block, LIMITS.columns);
    const { line, start } = window;
    if (row.pastLimit) return { ...sample, refusal: writer.refusal(line, row.pastLimit) };
    if (row.end === window.end && !isAll) break;
    // A quote in a title or comment must not reach down into the table.
    if (row.spansLines && isComment(head.toString('latin1', start, start + 3))) row.giveUp(window, 'comment');
    if (!window.isText(row.end)) sample.badLines.push(line);
    const isHint = line === 1 && hintIn(head) !== undefined;
    if (!row.fault && row.filled > 0 && !isHint) sample.rows.push({ line, cells: row.cells(block) });
    window.advance(row.next(window));
  }
  return sample;
}

/** The delimiter that Excel's `sep=;` line names. */
export function hintIn(head: Buffer): string | undefined {
  return /^\uFEFF?"?sep=([\t -~])"?[,;\t]*[\r\n]/i.exec(head.toString('utf8', 0, 512))?.[1];
}

function delimitersOf(head: Buffer, declared: string | undefined): string[] {
  if (declared !== undefined && !/^[\t !#-~]$/.test(declared)) {
    const message = `The source's \`delimiter\` setting, ${JSON.stringify(declared)}, must be one ASCII character.`;
    throw new CupelError('input', message);
  }
  const given = hintIn(head) ?? declared;
  return given === undefined ? DELIMITERS : [given];
}

/** A file is one column only if no delimiter splits all its rows. */
function splitting(samples: Sample[]): Sample[] {
  const isSplit = ({ rows }: Sample): boolean => rows.length > 0 && rows.every(({ cells }) => cells.length > 1);
  if (!samples.some(isSplit)) return samples;
  return samples.filter(({ rows }) => rows.some(({ cells }) => cells.length > 1));
}

function best(samples: Sample[], find: (rows: Row[]) => HeaderGuess | undefined): (Sample & HeaderGuess) | undefined {
  const found = samples.flatMap((sample) => {
    const guess = find(sample.rows);
    return guess ? [{ ...sample, ...guess }] : [];
  });
  // On a tie, a delimiter that splits the header wins. A file of one column is taken to have commas.
  const rank = ({ rows, index, delimiter }: Sample & HeaderGuess): number =>
    (rows[index]?.cells.length ?? 0) > 1 ? 2 : Number(delimiter === ',');
  return found.sort((a, b) => b.score - a.score || rank(b) - rank(a))[0];
}

/** Finds the delimiter and the header in the first bytes of a file. */
export function findCsvHead(head: Buffer, isAll: boolean, writer: FileWriter): CsvHead {
  const { shape, label } = writer;
  const samples = delimitersOf(head, shape?.delimiter).map((delimiter) => sampleOf(head, isAll, delimiter, writer));
  const byShape = shape && best(samples, (rows) => headerByShape(rows, shape));
  const refusal = samples.find((sample) => sample.refusal)?.refusal;
  if (refusal && !byShape && shape) throw refusal;
  const found =
    byShape ??
    best(splitting(samples), headerByStructure) ??
    // A file of another source is refused by what its first row holds.
    (shape && best(samples, (rows) => rows[0] && { index: 0, score: rows[0].cells.length }));
  if (refusal && (!found || found.score === 0)) throw refusal;
  if (!found) throw noHeader(label);
  const { delimiter, rows, index, badLines } = found;
  const line = rows[index]?.line ?? 1;
  if (badLines.includes(line)) throw wrongEncoding(label, line, writer.options.encoding);
  return { delimiter, rows, headerIndex: index };
}
