/** Which of a file's records were not in its last version. */
import type { Source } from '../../schemas/resolved.js';
import { BronzeBlock } from '../bronze-block.js';
import { fileShapeOf } from '../file-shape-of.js';
import { FAULTS } from '../formats/faults.js';
import { type InputFile, readRecords } from '../formats/index.js';
import type { Version } from './versions.js';

/** A reader judges the rows around a header by those below, so in a file smaller than this it may change its mind. */
const SAMPLED_BYTES = 1 << 20;
/** How many lines a value in quotes, or a JSON record, is taken to span at most when it is cut. */
const CUT_LINES = 100;

/** A block that takes records from a position on, and notes whether the last of them look cut. */
export class TailBlock extends BronzeBlock {
  lastFault = '';
  private sinceQuote = Infinity;
  private sinceBrokenJson = Infinity;

  constructor(private readonly first: number) {
    super();
  }

  override add(position: number, line: number, names: string, fault: string, count: number, textEnd: number): void {
    if (position < this.first) return;
    this.lastFault = fault;
    this.sinceQuote = fault === FAULTS.quote ? 0 : this.sinceQuote + 1;
    this.sinceBrokenJson = fault === FAULTS.invalidJson ? 0 : fault ? this.sinceBrokenJson + 1 : Infinity;
    super.add(position, line, names, fault, count, textEnd);
  }

  get looksCut(): boolean {
    return Math.min(this.sinceQuote, this.sinceBrokenJson) < CUT_LINES;
  }
}

async function* recordTexts(source: Source, file: InputFile): AsyncGenerator<string, void> {
  for await (const page of readRecords(file, fileShapeOf(source))) {
    for (const record of page) yield JSON.stringify(record);
  }
}

/** How many of the base's records are still the same in the longer file. */
export async function unchangedRecords(source: Source, file: InputFile, base: Version): Promise<number> {
  if (!base.is_open && base.size > SAMPLED_BYTES) return base.records;
  const now = recordTexts(source, file);
  let same = 0;
  try {
    for await (const before of recordTexts(source, { ...file, size: base.size })) {
      if ((await now.next()).value !== before) break;
      same++;
    }
    return same;
  } finally {
    await now.return();
  }
}
