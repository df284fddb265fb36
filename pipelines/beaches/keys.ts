/** A hash of the name, so it is the same in every rebuild. It has 53 bits, which JSON and spreadsheets hold exactly. */
export const BEACH_KEY = 'bitShiftRight(sipHash64(beach_name), 11)';

export const LOCAL_DATE = 'toDate32(measured_at, {zone:String})';
