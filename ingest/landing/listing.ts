import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Source } from '../../schemas/resolved.js';

/** Names that editors, browsers and copying programs use until a file is whole, and the system's own files. */
const TEMPORARY =
  /^(\.|~\$|#.*#$)|(~|\.(part|partial|filepart|tmp|temp|crdownload|download|swp|lock))$|^(thumbs\.db|desktop\.ini)$/i;
const byName = new Intl.Collator('en', { numeric: true }).compare;

export interface Listed {
  /** Below the landing folder. */
  path: string;
  size: number;
  /** Differs once the file has been written, replaced or made readable. */
  stamp: string;
  /** Stays the same when the file is renamed. */
  inode: number;
  modified: number;
  created: number;
}

export function folderOf({ pipeline, name }: Source): string {
  return join(pipeline, name);
}

function ifGone(error: unknown): undefined {
  if (!['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  return undefined;
}

export async function listed(root: string, path: string): Promise<Listed | undefined> {
  const found = await stat(join(root, path)).catch(ifGone);
  if (!found?.isFile()) return undefined;
  const { size, mtimeMs, ctimeMs, birthtimeMs, ino } = found;
  return { path, size, stamp: `${size} ${mtimeMs} ${ctimeMs}`, inode: ino, modified: mtimeMs, created: birthtimeMs };
}

async function filesBelow(root: string, folder: string): Promise<Listed[]> {
  const entries = (await readdir(join(root, folder), { withFileTypes: true }).catch(ifGone)) ?? [];
  const found = entries
    .filter(({ name }) => !TEMPORARY.test(name))
    .map(async (entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? filesBelow(root, path) : ((await listed(root, path)) ?? []);
    });
  return (await Promise.all(found)).flat();
}

/** A source's files that hold anything, oldest first, so that a later correction wins. */
export async function listFiles(root: string, source: Source): Promise<Listed[]> {
  const files = (await filesBelow(root, folderOf(source))).filter(({ size }) => size > 0);
  return files.sort((a, b) => a.modified - b.modified || a.created - b.created || byName(a.path, b.path));
}
