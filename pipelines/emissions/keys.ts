/** A hash, so it is the same in every rebuild. It has 53 bits, which JSON and spreadsheets hold exactly. */
const keyOf = (columns: string): string => `bitShiftRight(sipHash64(${columns}), 11)`;

export const FACILITY_KEY = keyOf('facility_id');

/** What a sensor is. A new version begins where this changes, and a missing type is a type of its own. */
export const SENSOR_KIND = "(ifNull(sensor_type, ''), gas_type)";

/** `since` is the version's start, or NULL for a sensor's first: loading older history then changes no key. */
export function sensorKey(since: string): string {
  return keyOf(`facility_id, sensor_id, ${SENSOR_KIND}, ifNull(toString(${since}), '')`);
}

export const DATE_KEY = 'toYYYYMMDD(date)';
