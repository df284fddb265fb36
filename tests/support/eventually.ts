import { vi } from 'vitest';

/** Repeats a check until it passes. The limit only keeps a broken test from hanging. */
export function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(check, { timeout: 180_000, interval: 50 });
}
