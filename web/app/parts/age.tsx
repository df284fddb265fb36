import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { type Instant, MISSING, formatAge, formatTime } from './format.js';

/** The time, and a new rendering every second while the page is visible. */
export function useNow(): number {
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => document.hidden || tick(Date.now()), 1000);
    return () => clearInterval(timer);
  }, []);
  return Date.now();
}

export function Age({ time, zone = 'UTC' }: { time?: Instant | null; zone?: string }): VNode {
  const now = useNow();
  if (time === null || time === undefined) return <span>{MISSING}</span>;
  return (
    <time class="nowrap" dateTime={new Date(time).toISOString()} title={`${formatTime(time, zone)} ${zone}`}>
      {formatAge(time, now)}
    </time>
  );
}
