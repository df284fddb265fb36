/** Finds the line that a mistake's message speaks of. A definition is a value, so this goes by the text alone. */
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

export interface Place {
  /** Within the pipeline's folder. */
  file: string;
  line: number;
}

interface Spot {
  file: string;
  text: string;
  at: number;
}

const DECLARES = '(?:source|dimension|model|alarm)\\(';

const APART = ['metrics', 'groupings', 'dashboard'];

function escaped(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** The next match after a spot, if it comes before the next table's declaration. */
function after(spot: Spot, pattern: string): Spot | undefined {
  const rest = spot.text.slice(spot.at);
  const end = rest.search(new RegExp(`\\n.*[:=]\\s*${DECLARES}`));
  const found = rest.slice(0, end < 0 ? undefined : end).search(new RegExp(pattern));
  return found < 0 ? undefined : { ...spot, at: spot.at + found };
}

/** `path` leads to a setting, as in models, hourly, sql. `culprit` is a word to look for within it. */
export function locate(folder: string, path: string[], culprit?: string): Place | undefined {
  const isInTable = (path[0] === 'sources' || path[0] === 'models') && path.length > 1;
  const start = isInTable ? `\\b${escaped(path[1] ?? '')}\\s*[:=]\\s*${DECLARES}` : '\\bpipeline\\(';
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts') && !file.includes('node_modules'))
    .map((file) => ({ file, text: readFileSync(join(folder, file), 'utf8') }));
  const firstWith = (pattern: string): Spot | undefined =>
    files.map((each) => ({ ...each, at: each.text.search(new RegExp(pattern)) })).find(({ at }) => at >= 0);
  // Parts of these are often declared above them, so their whole file is searched.
  const own = APART.includes(path[0] ?? '') ? firstWith(`\\bconst ${path[0]}\\b`) : undefined;
  const names = [path[1] ?? '', (path[1] ?? '').replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase())];
  const rule =
    path[0] === 'alarms' ? firstWith(`\\b(?:${names.map(escaped).join('|')})\\s*[:=]\\s*alarm\\(`) : undefined;
  const declared = own ? { ...own, at: 0 } : (rule ?? firstWith(start));
  if (!declared) return undefined;
  let spot = declared;
  for (const setting of path.slice(isInTable || rule ? 2 : own ? 1 : 0)) {
    spot = after(spot, `(?<!\\w)${escaped(setting)}['"]?\\s*:`) ?? spot;
  }
  if (culprit) spot = after(spot, `(?<!\\w)${escaped(culprit)}(?!\\w)`) ?? spot;
  return { file: spot.file, line: spot.text.slice(0, spot.at).split('\n').length };
}
