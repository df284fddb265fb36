import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Period } from '../../../dashboards/answer.js';
import { setQuery, useQuery } from '../parts/address.js';
import { Dialog } from '../parts/dialog.js';
import { formatTime } from '../parts/format.js';
import { choosePeriod } from './choice.js';

const SPANS = ['15m', '1h', '6h', '24h', '7d', '30d', '90d', '365d', 'all'];
const UNITS: Record<string, [seconds: number, word: string]> = {
  d: [86_400, 'day'],
  h: [3600, 'hour'],
  m: [60, 'minute'],
};

function spanOf(seconds: number | 'all'): string {
  if (seconds === 'all') return seconds;
  if (seconds > 86_400 && seconds % 86_400 === 0) return `${seconds / 86_400}d`;
  return seconds % 3600 === 0 ? `${seconds / 3600}h` : `${Math.ceil(seconds / 60)}m`;
}

function secondsOf(span: string): number {
  return span === 'all' ? Infinity : parseInt(span) * (UNITS[span.slice(-1)]?.[0] ?? NaN);
}

function wordsFor(span: string): string {
  const [count, word] = [parseInt(span), UNITS[span.slice(-1)]?.[1]];
  if (!count || !word) return span === 'all' ? 'All the data' : span;
  return count === 1 ? `Latest ${word}` : `Latest ${count} ${word}s`;
}

interface Props {
  /** The page's own span. */
  usual: number | 'all';
  range?: Period;
  zone: string;
}

export function RangePicker({ usual, range, zone }: Props): VNode {
  const query = useQuery();
  const [isOpen, setOpen] = useState(false);
  const isFixed = query.has('from') || query.has('to');
  const span = query.get('span') ?? spanOf(usual);
  const spans = [...new Set([...SPANS, spanOf(usual), span])].sort((a, b) => secondsOf(a) - secondsOf(b));
  const choose = (chosen: string): void =>
    setQuery({ span: chosen === spanOf(usual) ? null : chosen, from: null, to: null });
  return (
    <>
      <select
        aria-label="Time range"
        value={isFixed ? '' : span}
        onChange={(event) => choose(event.currentTarget.value)}
      >
        {isFixed && (
          <option value="" disabled>
            Chosen dates
          </option>
        )}
        {spans.map((each) => (
          <option key={each} value={each}>
            {wordsFor(each)}
          </option>
        ))}
      </select>
      <button type="button" onClick={() => setOpen(true)}>
        Dates…
      </button>
      {isOpen && <Dates range={range} zone={zone} onClose={() => setOpen(false)} />}
    </>
  );
}

function Dates({ range, zone, onClose }: Omit<Props, 'usual'> & { onClose: () => void }): VNode {
  const local = (time?: number): string =>
    time === undefined ? '' : formatTime(time, zone, 'minute').replace(' ', 'T');
  const [from, setFrom] = useState(local(range?.from));
  const [to, setTo] = useState(local(range?.to));
  const submit = (event: Event): void => {
    event.preventDefault();
    choosePeriod(from, to);
    onClose();
  };
  return (
    <Dialog title={`Time range, in ${zone}`} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <label class="field">
          From
          <input type="datetime-local" required value={from} onInput={(event) => setFrom(event.currentTarget.value)} />
        </label>
        <label class="field">
          Up to, and not including
          <input type="datetime-local" required value={to} onInput={(event) => setTo(event.currentTarget.value)} />
        </label>
        {from && to && to <= from && <p role="alert">The range must end after it begins.</p>}
        <button class="primary" disabled={to <= from}>
          Show
        </button>
      </form>
    </Dialog>
  );
}
