import { MAX_HOLD_SECONDS } from '../settings.js';

export const HOLD_PARAMS = { max_hold_seconds: MAX_HOLD_SECONDS };

/** For how many seconds the rate of a reading at `time` holds. `next` is NULL for a sensor's last reading. */
export function secondsHeld(time: string, next: string): string {
  const gap = `(toUnixTimestamp64Micro(${next}) - toUnixTimestamp64Micro(${time})) / 1e6`;
  return `least(ifNull(${gap}, 0), {max_hold_seconds:Float64})`;
}

export const MASS_COLUMNS = {
  emissions_kg: 'The mass emitted in the covered time, kg. NULL if no reading has a rate',
  covered_seconds: 'For how long a known rate held, summed over sensors',
};
