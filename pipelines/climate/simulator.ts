import { type Random, type SimulatedRecord, type Simulator, isoTime } from 'cupel';

const HOUR = 3_600_000;
const rooms = (scale: number): number => Math.ceil(5 * scale);

/** Rooms are warmest in the afternoon, and each overheats for two minutes in every five hours. */
function reading(random: Random, room: number, time: number): SimulatedRecord {
  const daytime = Math.sin((2 * Math.PI * (time - 9 * HOUR)) / (24 * HOUR));
  const overheating = (time + room * HOUR) % (5 * HOUR) < HOUR / 30 ? 21 : 0;
  const measure = (mean: number, deviation: number): number => +random.normal(mean, deviation).toFixed(2);
  const values = {
    temperature: measure(22 + 3 * daytime + overheating, 0.4),
    humidity: measure(48 - 8 * daytime, 1.5),
    pressure: measure(1013, 0.6),
  };
  return ['readings', { deviceId: `room-${room}`, timestamp: isoTime(time), ...values }];
}

export const simulator: Simulator = {
  days: 1,
  *history({ random, scale, from, to }) {
    for (let time = from; time < to; time += 10_000) {
      for (let room = 0; room < rooms(scale); room++) yield reading(random, room, time);
    }
  },
  live({ random, scale }) {
    let turn = 0;
    return (time) => reading(random, turn++ % rooms(scale), time);
  },
};
