/** Half-open: from `start` up to but not including `end`. Either may be infinite. */
export interface Interval {
  start: number;
  end: number;
}

export const ALWAYS: Interval = { start: -Infinity, end: Infinity };

/** Sorted, with those that overlap or touch joined. */
export function union(intervals: readonly Interval[]): Interval[] {
  const joined: Interval[] = [];
  for (const { start, end } of intervals.toSorted((a, b) => (a.start < b.start ? -1 : 1))) {
    const last = joined.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, end);
    else joined.push({ start, end });
  }
  return joined;
}

export function widen(intervals: readonly Interval[], before: number, after: number): Interval[] {
  return union(intervals.map(({ start, end }) => ({ start: start - before, end: end + after })));
}

/** At most `most` intervals that cover the given ones, made by closing the smallest gaps. */
export function cover(intervals: readonly Interval[], most: number): Interval[] {
  const joined = union(intervals);
  const gaps = joined.slice(1).map(({ start }, index) => ({ start: joined[index]?.end ?? start, end: start }));
  const closed = gaps.sort((a, b) => b.end - b.start - (a.end - a.start)).slice(most - 1);
  return union([...joined, ...closed]);
}

export function overlaps(a: Interval, b: Interval): boolean {
  return a.start < b.end && b.start < a.end;
}
