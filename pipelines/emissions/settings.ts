/** The longest that a reading's emission rate is taken to hold, in seconds. A change rebuilds the masses. */
export const MAX_HOLD_SECONDS = 300;
