/** What every simulated fleet is made of. Places and crudes are real, with rounded figures; the plants are made up. */
export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

export const SITES = [
  { city: 'Baytown', state: 'TX', latitude: 29.7, longitude: -95 },
  { city: 'Whiting', state: 'IN', latitude: 41.7, longitude: -87.5 },
  { city: 'Carson', state: 'CA', latitude: 33.8, longitude: -118.3 },
  { city: 'Linden', state: 'NJ', latitude: 40.6, longitude: -74.2 },
  { city: 'Anacortes', state: 'WA', latitude: 48.5, longitude: -122.6 },
  { city: 'Baton Rouge', state: 'LA', latitude: 30.5, longitude: -91.2 },
  { city: 'Tulsa', state: 'OK', latitude: 36.1, longitude: -96 },
  { city: 'Billings', state: 'MT', latitude: 45.8, longitude: -108.5 },
];

/** Light, medium and heavy in turn, so that any three neighbours can be blended. `transit` is in days. */
export const CRUDES = [
  {
    name: 'Brent Blend',
    country: 'United Kingdom',
    region: 'North Sea',
    port: 'Sullom Voe',
    api: 38,
    sulfur: 0.4,
    differential: 2,
    transit: 12,
  },
  {
    name: 'Arab Medium',
    country: 'Saudi Arabia',
    region: 'Middle East',
    port: 'Ras Tanura',
    api: 30.5,
    sulfur: 2.4,
    differential: -3,
    transit: 24,
  },
  {
    name: 'Maya',
    country: 'Mexico',
    region: 'Gulf of Mexico',
    port: 'Dos Bocas',
    api: 22,
    sulfur: 3.4,
    differential: -9,
    transit: 6,
  },
  {
    name: 'Bonny Light',
    country: 'Nigeria',
    region: 'West Africa',
    port: 'Bonny',
    api: 35,
    sulfur: 0.15,
    differential: 3,
    transit: 17,
  },
  {
    name: 'Tupi',
    country: 'Brazil',
    region: 'South America',
    port: 'Angra dos Reis',
    api: 29.5,
    sulfur: 0.35,
    differential: 0,
    transit: 15,
  },
  {
    name: 'Cold Lake',
    country: 'Canada',
    region: 'North America',
    port: 'Burnaby',
    api: 21,
    sulfur: 3.7,
    differential: -13,
    transit: 8,
  },
].map((crude, index) => ({ ...crude, id: `CRUDE-00${index}` }));

/** `perDegree` and `perSulfur` move the yield from that of a crude of 30° API with 1.5% sulfur. */
export const PRODUCTS = [
  { name: 'Gasoline', yield: 0.46, perDegree: 0.005, perSulfur: -0.004, api: 60, sulfurPpm: 10 },
  { name: 'Diesel', yield: 0.29, perDegree: -0.002, perSulfur: -0.003, api: 36, sulfurPpm: 15 },
  { name: 'Jet Fuel', yield: 0.1, perDegree: 0.001, perSulfur: -0.002, api: 43, sulfurPpm: 3000 },
].map((product, index) => ({ ...product, id: `PROD-00${index}` }));

export const UNIT_TYPES = ['Distillation', 'Cracking', 'Reforming', 'Hydrotreating'];

/** `room` is the distance from the usual value to either warning limit. */
export const SENSOR_TYPES = [
  { type: 'Temperature', unit: '°F', usual: 650, room: 60 },
  { type: 'Pressure', unit: 'psi', usual: 180, room: 35 },
  { type: 'Vibration', unit: 'mm/s', usual: 4.5, room: 1.8 },
  { type: 'Flow Rate', unit: 'bbl/h', usual: 1800, room: 400 },
  { type: 'Level', unit: '%', usual: 50, room: 18 },
  { type: 'pH', unit: 'pH', usual: 7, room: 1.2 },
  { type: 'Density', unit: 'kg/m³', usual: 850, room: 30 },
  { type: 'Viscosity', unit: 'cSt', usual: 12, room: 4 },
];

export type Crude = (typeof CRUDES)[number];
export type Product = (typeof PRODUCTS)[number];

/** The item at an index that wraps around. */
export function nth<T>(items: readonly T[], index: number): T {
  return items[((index % items.length) + items.length) % items.length] as T;
}

export function isoDate(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

export function rounded(value: number, decimals = 2): number {
  return Math.round(value * 10 ** decimals) / 10 ** decimals;
}
