import { createHash } from 'node:crypto';

/** A short hash of a definition, whatever the order of its object keys. */
export function hashOf(value: unknown): string {
  const json = JSON.stringify(value, (_, item: unknown) => {
    if (item === Infinity) return 'all';
    if (item === null || typeof item !== 'object' || Array.isArray(item)) return item;
    return Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
  return createHash('sha256').update(json).digest('hex').slice(0, 10);
}
