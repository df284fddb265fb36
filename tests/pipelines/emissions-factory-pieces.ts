import { readFileSync } from 'node:fs';
import { seededRandom } from '../../simulation/random.js';

/** A file's lines dealt at random into pieces. Lines of one key stay in order, since the later is the correction. */
export function shuffledPieces(path: string, count: number, keyOf: (line: string) => string): string[] {
  const random = seededRandom(4);
  const lines = readFileSync(path, 'utf8').trim().split(/\r?\n/);
  const header = path.endsWith('.csv') ? lines.splice(0, 1) : [];
  const byKey = new Map<string, string[]>();
  for (const line of lines) byKey.set(keyOf(line), [...(byKey.get(keyOf(line)) ?? []), line]);
  const places = [...byKey.values()].flatMap((group) =>
    group
      .map(() => random.between(0, count))
      .sort((a, b) => a - b)
      .map((place, index) => ({ place, line: group[index]! })),
  );
  places.sort((a, b) => a.place - b.place);
  return Array.from({ length: count }, (_, piece) => {
    const own = places.filter(({ place }) => Math.floor(place) === piece).map(({ line }) => line);
    return `${[...header, ...own].join('\n')}\n`;
  });
}
