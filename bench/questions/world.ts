/** The simulated data that the questions are about. */

/** A Wednesday. Last week is 9 to 15 March, and Chicago's clocks went forward on the 8th. */
export const NOW = Date.parse('2026-03-18T15:00:00Z');

export const WORLD: Record<string, { days: number; scale: number }> = {
  beaches: { days: 100, scale: 1 },
  climate: { days: 1.7, scale: 0.6 },
  emissions: { days: 18, scale: 1 },
  factory: { days: 50, scale: 0.6 },
  refinery: { days: 24, scale: 0.6 },
};

/** A question, and SQL for its answer, written from the spec. Without SQL, the question should be declined. */
export type Question = [question: string, ...sqlOfEachPart: string[]];
