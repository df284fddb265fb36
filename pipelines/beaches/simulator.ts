import { type Random, type SimulatedRecord, type Simulator, isoTime } from 'cupel';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const NO_VALUE = -100_000;

/** Made-up beaches, so that simulated readings never mix with those of a real one. */
const NAMES = ['North Pier', 'Harbor Point', 'Dune Park', 'Lighthouse', 'Breakwater', 'South Shoal'];

function beachesOf(scale: number): string[] {
  return Array.from({ length: Math.ceil(NAMES.length * scale) }, (_, index) => {
    const round = Math.floor(index / NAMES.length);
    return `${NAMES[index % NAMES.length]} Beach${round > 0 ? ` ${round + 1}` : ''}`;
  });
}

/** The lake is warmest in August, storms stir it every nine days, and a battery is changed every three weeks. */
function measurement(random: Random, name: string, index: number, time: number): SimulatedRecord {
  const season = Math.cos((2 * Math.PI * (time / DAY - 220)) / 365.25);
  const storm = Math.max(0, Math.sin((2 * Math.PI * time) / (9 * DAY))) ** 8;
  const waves = Math.abs(random.normal(0.12 + 0.7 * storm, 0.03));
  return [
    'measurements',
    {
      beach_name: name,
      measurement_timestamp: isoTime(time),
      water_temperature: +Math.max(0.1, random.normal(12 + 10 * season - 2 * storm, 0.4)).toFixed(1),
      turbidity: +Math.abs(random.normal(1 + 40 * waves ** 2, 0.3)).toFixed(2),
      wave_height: random.chance(0.01) ? NO_VALUE : +waves.toFixed(3),
      wave_period: Math.round(random.between(2, 4) + 4 * storm),
      battery_life: +(13.2 - (1.6 * ((time / DAY + 4 * index) % 21)) / 21).toFixed(1),
      measurement_id: name.replaceAll(' ', '') + isoTime(time).replace(/\D/g, ''),
    },
  ];
}

export const simulator: Simulator = {
  days: 120,
  *history({ random, scale, from, to }) {
    const beaches = beachesOf(scale);
    for (const [index, name] of beaches.entries()) {
      const along = index / beaches.length;
      const [latitude, longitude] = [+(42 - 0.3 * along).toFixed(4), +(-87.655 + 0.15 * along).toFixed(4)];
      yield ['locations', { sensor_name: name, sensor_type: 'Water', latitude, longitude }];
    }
    for (let time = Math.ceil(from / HOUR) * HOUR; time < to; time += HOUR) {
      for (const [index, name] of beaches.entries()) yield measurement(random, name, index, time);
    }
  },
  live({ random, scale }) {
    const beaches = beachesOf(scale);
    let turn = 0;
    return (time) => {
      const index = turn++ % beaches.length;
      return measurement(random, beaches[index] ?? '', index, time);
    };
  },
};
