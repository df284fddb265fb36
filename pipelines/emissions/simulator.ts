import { type Random, type SimulatedRecord, type Simulator, isoTime } from 'cupel';

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

/** The last days have a reading every five minutes, which covers them. Earlier ones have one every half hour. */
const DENSE_DAYS = 5;

/** Made-up plants with ids from 101, so that simulated readings stay apart from those of a real one. */
const NAMES = ['Mesa Ridge', 'Salt Creek', 'Harbor Terminal'];

interface Kind {
  type: string;
  gas: string | null;
  /** What it measures when sound, and at the height of a fault. */
  usual: number;
  peak: number;
}

const CO2: Kind = { type: 'Gas Detector', gas: 'CO2', usual: 410, peak: 1200 };
const KINDS: Kind[] = [
  { type: 'Gas Detector', gas: 'CH4', usual: 120, peak: 750 },
  { type: 'Gas Detector', gas: 'H2S', usual: 3, peak: 38 },
  CO2,
  { type: 'Gas Detector', gas: 'VOCs', usual: 90, peak: 560 },
  { type: 'Temperature', gas: null, usual: 62, peak: 106 },
  { type: 'Pressure', gas: null, usual: 68, peak: 104 },
  { type: 'Wind', gas: null, usual: 0, peak: 0 },
];

const sensorCount = (scale: number): number => Math.ceil(NAMES.length * scale) * KINDS.length;
const wave = (time: number, days: number): number => Math.sin((2 * Math.PI * time) / (days * DAY));

/** Each unit has a cycle of 9 to 15 days: it runs well, a fault grows until it trips, and it is stopped and repaired. */
function condition(index: number, time: number): { fault: number; status: string } {
  const cycles = time / ((9 + ((index * 5) % 7)) * DAY) + index * 0.381;
  const phase = cycles - Math.floor(cycles);
  if (phase < 0.01) return { fault: 0, status: 'Shutdown' };
  if (phase < 0.04) return { fault: 0, status: 'Maintenance' };
  return { fault: Math.max(0, (phase - 0.75) / 0.25) ** 2, status: phase < 0.07 ? 'Idle' : 'Running' };
}

function reading(random: Random, index: number, time: number): SimulatedRecord {
  const [plant, slot] = [Math.floor(index / KINDS.length), index % KINDS.length];
  const round = Math.floor(plant / NAMES.length);
  // One detector in three plants is refitted every two weeks, which gives it a new version.
  const refitted = plant % NAMES.length === 1 && slot === 3 && wave(time, 28) > 0;
  const { type, gas, usual, peak } = refitted ? CO2 : (KINDS[slot] as Kind);
  const { fault, status } = condition(index, time);
  const load = status === 'Running' ? 1 : 0.2;

  const daytime = wave(time - 0.375 * DAY, 1);
  const gale = Math.max(0, wave(time + plant * DAY, 6)) ** 12;
  const wind = +Math.abs(random.normal(5 + 2 * daytime + 6 * gale, 0.8)).toFixed(2);
  const level = +((usual + (peak - usual) * fault) * random.normal(1, 0.025)).toFixed(2);
  const ppm = gas ? level : 0;
  const pressure = type === 'Pressure' ? level : 0;
  const rate = gas ? load * (1 + 0.3 * wind + 3 * fault) * random.normal(1, 0.08) : 0;
  return [
    'readings',
    {
      timestamp: isoTime(time),
      facility_id: 101 + plant,
      facility_name: `${NAMES[plant % NAMES.length]}${round > 0 ? ` ${round + 1}` : ''}`,
      sensor_id: slot + 1,
      sensor_type: type,
      gas_type: gas,
      gas_concentration_ppm: ppm,
      emission_rate_kg_h: +rate.toFixed(3),
      methane_leak_detected: gas === 'CH4' && ppm > 500,
      h2s_alert_level: gas === 'H2S' ? [10, 20, 30].filter((limit) => ppm > limit).length : 0,
      temperature_celsius: type === 'Temperature' ? level : 0,
      pressure_bar: pressure,
      unit_status: status,
      maintenance_required: fault > 0.5 && type !== 'Wind',
      power_consumption_kw: +(load * random.normal(280 + 60 * fault, 12)).toFixed(2),
      wind_speed_m_s: wind,
      wind_direction_deg: +random.normal(220 + 60 * wave(time, 4), 8).toFixed(1),
      ambient_temperature_celsius: +random.normal(21 + 6 * daytime + 4 * wave(time, 17), 0.5).toFixed(2),
      ambient_humidity_percent: +random.normal(55 - 14 * daytime + 15 * gale, 2).toFixed(2),
      safety_threshold_exceeded: ppm > 500 || pressure > 95,
    },
  ];
}

export const simulator: Simulator = {
  days: 28,
  *history({ random, scale, from, to }) {
    const sensors = sensorCount(scale);
    for (let time = from; time < to; time += (to - time > DENSE_DAYS * DAY ? 30 : 5) * MINUTE) {
      for (let index = 0; index < sensors; index++) yield reading(random, index, time + random.between(0, 1000));
    }
  },
  live({ random, scale }) {
    let turn = 0;
    return (time) => reading(random, turn++ % sensorCount(scale), time);
  },
};
