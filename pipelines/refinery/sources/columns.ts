/** Optional columns. None has a range or a list of values, so that an odd value does not cost its row. */
import { word, z } from 'cupel';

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

export function oneSpelling(...known: [string, ...string[]]): z.ZodType {
  return word(...known)
    .nullish()
    .describe(known.join(', '));
}

export const productType = oneSpelling('Crude Oil', 'Gasoline', 'Diesel', 'Jet Fuel', 'Residual');

export function celsius(fahrenheit: string): Derived {
  return derived(`(${fahrenheit} - 32) / 1.8`, `${fahrenheit} in °C`);
}

export function kilopascals(psi: string): Derived {
  return derived(`${psi} * 6.894757293168`, `${psi} in kPa`);
}
