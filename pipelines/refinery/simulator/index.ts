import type { Simulator } from 'cupel';
import { HOUR, nth } from './catalogue.js';
import { dimensionRows } from './dimensions.js';
import { buildFleet } from './fleet.js';
import { operations } from './operations.js';
import { reading } from './readings.js';

export const simulator: Simulator = {
  days: 30,
  *history({ random, scale, from, to }) {
    const fleet = buildFleet({ random, scale });
    const start = Math.ceil(from / HOUR) * HOUR;
    yield* dimensionRows(fleet, from, to);
    for (let time = start; time < to; time += HOUR) {
      for (const sensor of fleet.sensors) yield reading(random, sensor, time);
    }
    for (const refinery of fleet.refineries) yield* operations(random, refinery, start, to);
  },
  live(simulation) {
    const { sensors } = buildFleet(simulation);
    let turn = 0;
    return (time) => reading(simulation.random, nth(sensors, turn++), time);
  },
};
