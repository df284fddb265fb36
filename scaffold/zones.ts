import { CupelError } from '../schemas/errors.js';
import { timeZone } from '../schemas/names.js';
import type { EventTime } from './event-time.js';
import type { Inferred } from './inferred.js';
import { quoted } from './naming.js';

/** Zones that keep such an offset all year. The Etc zones are of whole hours only. */
const PART_HOURS: Record<string, string> = {
  '+4:30': 'Asia/Kabul',
  '+5:30': 'Asia/Kolkata',
  '+5:45': 'Asia/Kathmandu',
  '+6:30': 'Asia/Yangon',
  '+9:30': 'Australia/Darwin',
};

/** The zone as the IANA database spells it, since ClickHouse knows no other spelling. */
export function checkedZone(zone: string): string {
  if (!timeZone.safeParse(zone.charAt(0).toUpperCase() + zone.slice(1)).success) {
    throw new CupelError('usage', `--time-zone: ${quoted(zone)} is no zone. Use an IANA name such as America/Chicago.`);
  }
  const known = new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone;
  return known.toLowerCase() !== zone.toLowerCase() && /^[A-Z].*\/[A-Z]/.test(zone) ? zone : known;
}

/** The zone that a header states, as in `Date Time, GMT+02:00`. Null if it states an offset that has no zone. */
function zoneIn(header: string): string | null | undefined {
  const found = /(?<![a-z])(?:UTC|GMT)(?![a-z])(?:\s*([+\u2212-])\s*(\d\d?)(?::?(\d\d))?)?/i.exec(header);
  if (!found) return undefined;
  const [, sign, hours = '0', minutes = '00'] = found;
  if (minutes !== '00') return PART_HOURS[`${sign}${Number(hours)}:${minutes}`] ?? null;
  // The sign of an Etc zone is the opposite of its offset's.
  const zone = Number(hours) === 0 ? 'UTC' : `Etc/GMT${sign === '+' ? '-' : '+'}${Number(hours)}`;
  return timeZone.safeParse(zone).success ? zone : null;
}

export function offsetLabel(zone: string): string | undefined {
  const [, sign, hours] = /^Etc\/GMT([+-])(\d+)$/.exec(zone) ?? [];
  return hours && `UTC${sign === '+' ? '-' : '+'}${hours}`;
}

export function zonesOf(time: EventTime, stated?: string): Pick<Inferred, 'timeZone' | 'clockZone' | 'notes'> {
  const header = time.fields.map((field) => field.header).join(' ');
  const own = time.isLocal ? zoneIn(header) : undefined;
  if (own === null && !stated) {
    throw new CupelError('input', `${quoted(header)} states an offset that names no zone. Add --time-zone.`);
  }
  const days = stated ?? own ?? 'UTC';
  if (own) {
    const offset = offsetLabel(own);
    const read = `Times are read in ${own}${offset ? ` (which is ${offset})` : ''}, as the header states.`;
    if (own === days) return { timeZone: days, notes: [read] };
    return { timeZone: days, clockZone: own, notes: [`${read} Days are those of ${days}.`] };
  }
  if (stated) return { timeZone: days, notes: [] };
  const note = time.isLocal
    ? 'The times have no offset, and are TAKEN AS UTC. If they are local, set timeZone in index.ts, or use --time-zone.'
    : 'Days are those of UTC. For local days, set timeZone in index.ts, or use --time-zone.';
  return { timeZone: days, notes: [note] };
}

/** Whether the zone's days have begun on a whole UTC hour, summer and winter, since 1980. */
export function keepsWholeHours(zone: string): boolean {
  const minutes = new Intl.DateTimeFormat('en', { timeZone: zone, minute: 'numeric' });
  const halfYears = Array.from({ length: 120 }, (_, index) => Date.UTC(1980, 6 * index, 15));
  return halfYears.every((instant) => Number(minutes.format(instant)) === 0);
}
