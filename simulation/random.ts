import { xoroshiro128plus } from 'pure-rand';
import type { Random } from '../schemas/simulator.js';

export function seededRandom(seed: number): Random {
  // Its first numbers are alike for seeds that are alike.
  const generator = xoroshiro128plus(seed);
  generator.unsafeJump?.();
  const unit = (): number => (generator.unsafeNext() >>> 0) / 2 ** 32;
  const integer = (low: number, high: number): number => low + Math.floor(unit() * (high - low + 1));
  return {
    integer,
    between: (low, high) => low + unit() * (high - low),
    normal: (mean, deviation) =>
      mean + deviation * Math.sqrt(-2 * Math.log(1 - unit())) * Math.cos(2 * Math.PI * unit()),
    chance: (probability) => unit() < probability,
    pick: <T>(items: readonly T[]) => items[integer(0, items.length - 1)] as T,
  };
}
