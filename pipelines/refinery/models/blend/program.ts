/** One refinery's blend as a linear program. Its variables are each crude's share of the day's target. */
import type { LegacyHighs } from 'highs';

export interface Crude {
  /** The most that its stock allows. */
  share: number;
  price: number;
  /** Specific gravity. */
  gravity: number;
  /** Per cent by mass. */
  sulfur: number;
}

export const LIMITS = ['max_sulfur_pct', 'min_api_gravity', 'max_api_gravity'] as const;
type Limit = (typeof LIMITS)[number];
export type Limits = Record<Limit, number>;

export interface Blend {
  shares: number[];
  unmet: string[];
}

/** Shares that differ by less are equal, as far as the solver can tell. */
const TOLERANCE = 1e-7;

export const specificGravity = (api: number): number => 141.5 / (131.5 + api);
export const apiGravity = (specific: number): number => 141.5 / specific - 131.5;
export const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);

/** What a barrel adds to a sum that is at most 0 in a blend that meets the limit. Mass goes with specific gravity. */
const EXCESS: Record<Limit, (crude: Crude, limit: number) => number> = {
  max_sulfur_pct: ({ gravity, sulfur }, limit) => gravity * (sulfur - limit),
  min_api_gravity: ({ gravity }, limit) => gravity * (limit - apiGravity(gravity)),
  max_api_gravity: ({ gravity }, limit) => gravity * (apiGravity(gravity) - limit),
};

/** Scaled down where a coefficient is so large that the solver would refuse it. */
function linear(coefficients: number[]): string {
  const scale = Math.max(1, ...coefficients.map((value) => Math.abs(value) / 1e6));
  return coefficients.map((value, index) => `${value < 0 ? '-' : '+'} ${Math.abs(value) / scale} x${index}`).join(' ');
}

function minimize(highs: LegacyHighs, crudes: Crude[], objective: number[], constraints: string[]): number[] {
  const bounds = crudes.map(({ share }, index) => `0 <= x${index} <= ${share}`);
  const program = ['Minimize', linear(objective), 'Subject To', ...constraints, 'Bounds', ...bounds, 'End'];
  const solution = highs.solve(program.join('\n'), { output_flag: false, presolve: 'off' });
  if (solution.Status !== 'Optimal') throw new Error(`HiGHS ended with "${solution.Status}"`);
  return crudes.map((_, index) => solution.Columns[`x${index}`]?.Primal ?? 0);
}

/** Fills as much of the target as the limits allow, and then finds the cheapest way to fill that much. */
export function cheapestBlend(highs: LegacyHighs, crudes: Crude[], limits: Limits): Blend {
  if (crudes.length === 0) return { shares: [], unmet: ['stock'] };
  const volume = linear(crudes.map(() => 1));
  const within = (kept: readonly Limit[]): string[] =>
    kept.map((limit) => `${linear(crudes.map((crude) => EXCESS[limit](crude, limits[limit])))} <= 0`);
  const most = (kept: readonly Limit[]): number =>
    sum(
      minimize(
        highs,
        crudes,
        crudes.map(() => -1),
        [...within(kept), `${volume} <= 1`],
      ),
    );

  const filled = most(LIMITS);
  const stocked = Math.min(1, sum(crudes.map(({ share }) => share)));
  // A limit is in the way if lifting it helps, or if it would hold the blend back all by itself.
  const isInTheWay = (limit: Limit): boolean =>
    most(LIMITS.filter((other) => other !== limit)) > filled + TOLERANCE || most([limit]) < stocked - TOLERANCE;
  const unmet = [
    ...(filled < stocked - TOLERANCE ? LIMITS.filter(isInTheWay) : []),
    ...(stocked < 1 - TOLERANCE ? ['stock'] : []),
  ];
  if (filled < TOLERANCE) return { shares: crudes.map(() => 0), unmet };
  const prices = crudes.map(({ price }) => price);
  return { shares: minimize(highs, crudes, prices, [...within(LIMITS), `${volume} = ${filled}`]), unmet };
}
