import type { VNode } from 'preact';
import type { CalendarDay } from '../../../answers/calendar.js';
import type { Freshness } from '../../../answers/table-states.js';
import { counted } from '../../../schemas/labels.js';
import { here } from '../parts/address.js';
import { Shape } from '../parts/badge.js';
import { toneOf } from './states.js';

const WORST_FIRST = ['failed', 'stale', 'fresh'] as const;
const MONTHS = new Intl.DateTimeFormat('en', { month: 'long', timeZone: 'UTC' });
const STEPS: Record<string, number> = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -7, ArrowDown: 7 };

export function worstOf(days: CalendarDay[]): Freshness {
  return WORST_FIRST.find((state) => days.some((day) => day[state] > 0)) ?? 'fresh';
}

export function hoursIn(days: CalendarDay[]): string {
  return WORST_FIRST.map((state) => [state, days.reduce((sum, day) => sum + day[state], 0)] as const)
    .filter(([, hours]) => hours > 0)
    .map(([state, hours]) => counted(hours, `${state} hour`))
    .join(', ');
}

/** A year is one stop for the Tab key, and the arrows move among its days. */
function moveFocus(event: KeyboardEvent): void {
  const step = STEPS[event.key];
  if (step === undefined || event.altKey) return;
  const days = [...(event.currentTarget as HTMLElement).querySelectorAll('a')];
  const index = days.indexOf(event.target as HTMLAnchorElement);
  days[Math.min(Math.max(index + step, 0), days.length - 1)]?.focus();
  event.preventDefault();
}

export function CalendarYear({ days, chosen }: { days: CalendarDay[]; chosen: string }): VNode {
  const year = Number(chosen.slice(0, 4));
  const byDate = new Map(days.map((day) => [day.date, day]));
  const stop = byDate.has(chosen) ? chosen : days[0]?.date;
  const cell = (time: Date): VNode => {
    const date = time.toISOString().slice(0, 10);
    const day = byDate.get(date);
    // Weeks begin on Monday.
    const style = time.getUTCDate() === 1 ? { gridColumnStart: String(time.getUTCDay() || 7) } : undefined;
    if (!day)
      return (
        <span key={date} style={style} aria-hidden="true">
          {time.getUTCDate()}
        </span>
      );
    const [state, label] = [worstOf([day]), `${date}: ${hoursIn([day])}`];
    return (
      <a
        key={date}
        href={here({ day: date })}
        class={`calendar-${state}`}
        style={style}
        title={label}
        aria-label={label}
        aria-current={date === chosen ? 'date' : undefined}
        tabIndex={date === stop ? 0 : -1}
      >
        {state === 'fresh' ? time.getUTCDate() : <Shape tone={toneOf(state)} />}
      </a>
    );
  };
  return (
    <div class="calendar-year" role="group" aria-label={`Days of ${year}`} onKeyDown={moveFocus}>
      {Array.from({ length: 12 }, (_, month) => (
        <div key={month} class="calendar-month">
          <h3>{MONTHS.format(Date.UTC(year, month))}</h3>
          {Array.from({ length: new Date(Date.UTC(year, month + 1, 0)).getUTCDate() }, (_, day) =>
            cell(new Date(Date.UTC(year, month, day + 1))),
          )}
        </div>
      ))}
    </div>
  );
}
