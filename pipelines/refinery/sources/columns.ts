/** Optional columns. None has a range or a list of values, so that an odd value does not cost its row. */
import { z } from 'cupel';

export const text = z.string().nullish();
export const status = z.string().toUpperCase().nullish();
export const number = z.number().nullish();
export const flag = z.boolean().nullish();
export const date = z.iso.date().nullish();
export const time = z.iso.datetime().nullish();

export interface Derived {
  sql: string;
  description: string;
}

export function derived(sql: string, description: string): Derived {
  return { sql, description };
}

/** Gives the known words one spelling, whatever their letter case, and leaves other words as they are. */
export function spelled(column: string, words: string[]): Derived {
  const cases = words.map((word) => `lower(${column}) = '${word.toLowerCase()}', '${word}'`);
  return derived(`multiIf(${cases.join(', ')}, ${column})`, words.join(', '));
}

export const PRODUCT_TYPE = spelled('product_type', ['Crude Oil', 'Gasoline', 'Diesel', 'Jet Fuel', 'Residual']);

export function celsius(fahrenheit: string): Derived {
  return derived(`(${fahrenheit} - 32) / 1.8`, `${fahrenheit} in °C`);
}

export function kilopascals(psi: string): Derived {
  return derived(`${psi} * 6.894757293168`, `${psi} in kPa`);
}
