import { CupelError } from '../../schemas/errors.js';
import { fileChunks, gunzipped, peek, type Peeked } from './chunks.js';
import type { InputFile, Reading } from './file-shape.js';
import type { FileWriter } from './record-writer.js';
import { ACCEPTED, readText } from './text-file.js';

const HEAD_BYTES = 4096;
const [GZIP, ZIP, PARQUET] = ['1f8b', '504b0304', '50415231'];

/** Files that people try to load, by their first bytes in hexadecimal. */
const UNREADABLE: [signature: string, refusal: string][] = [
  ['d0cf11e0', 'is an old .xls workbook, or has a password. Save it as .xlsx without a password, or as CSV.'],
  ['255044462d', `is a PDF. ${ACCEPTED}`],
  ['28b52ffd', 'is packed with zstd. Unpack it, or pack it with gzip.'],
  ['425a6839314159', 'is packed with bzip2. Unpack it, or pack it with gzip.'],
  ['fd377a585a00', 'is packed with xz. Unpack it, or pack it with gzip.'],
  ['377abcaf271c', 'is a 7-Zip archive. Unpack it, and load the files inside.'],
  ['53514c69746520666f726d6174203300', `is an SQLite database. ${ACCEPTED}`],
  ['22544f423122', "is in Campbell's binary TOB format. Convert it to TOA5."],
];

function begins({ head }: Peeked, signature: string): boolean {
  return head.toString('hex', 0, signature.length / 2) === signature;
}

function refuseUnreadable(content: Peeked, label: string): void {
  const found = UNREADABLE.find(([signature]) => begins(content, signature));
  if (found) throw new CupelError('input', `${label} ${found[1]}`);
  if (content.head.toString('latin1', 257, 262) === 'ustar' && content.head[256] === 0) {
    throw new CupelError('input', `${label} is a tar archive. Unpack it, and load the files inside.`);
  }
}

/** Reads a file with the reader that its content calls for. */
export async function* readAnyFile(file: InputFile, writer: FileWriter): Reading {
  const stored = await peek(fileChunks(file), (bytes) => bytes >= HEAD_BYTES);
  let content = stored;
  try {
    // A CSV header may begin with the same letters, PAR1.
    if (begins(stored, PARQUET) && (stored.head[4] as number) > 0x0d && (stored.head[4] as number) < 0x20) {
      return yield* (await import('./parquet.js')).readParquet(file, writer);
    }
    if (begins(stored, ZIP)) return yield* (await import('./xlsx.js')).readXlsx(file, writer);
    if (begins(stored, GZIP)) {
      content = await peek(gunzipped(stored.chunks, file.label), (bytes) => bytes >= HEAD_BYTES);
      if ([GZIP, ZIP].some((signature) => begins(content, signature))) {
        throw new CupelError('input', `${file.label} is a gzip of a file that is packed already. Unpack it first.`);
      }
    }
    refuseUnreadable(content, file.label);
    return yield* readText(content.chunks, content.head, writer);
  } finally {
    await content.close();
    await stored.close();
  }
}
