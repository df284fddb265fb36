/** Scores gold.refinery_early_warnings against the simulator's planted faults, on a platform of its own. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { DAY } from '../pipelines/refinery/simulator/catalogue.js';
import { type Episode, episodeAt } from '../pipelines/refinery/simulator/faults.js';
import { buildFleet } from '../pipelines/refinery/simulator/fleet.js';
import { seededRandom } from '../simulation/random.js';

const { values: options } = parseArgs({
  options: { seed: { type: 'string', default: '2' }, scale: { type: 'string', default: '5' } },
});
const DAYS = 60;
const TO = Date.parse('2025-06-01T00:00:00Z');
/** Scoring begins once every sensor has its fourteen days. */
const FROM = TO - (DAYS - 14) * DAY;

/** Sensor → times, in milliseconds and in order. */
type Times = Map<string, number[]>;

const home = mkdtempSync(join(tmpdir(), 'cupel-early-warnings-'));

function cupel(...words: string[]): string {
  return execFileSync(process.execPath, ['bin/cupel.js', ...words], {
    env: { ...process.env, CUPEL_HOME: home, CUPEL_BUNDLED: 'refinery' },
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
}

function timesBySensor(time: string, from: string): Times {
  const sql = `SELECT sensor_id, arraySort(groupArray(toUnixTimestamp64Milli(${time}))) AS times FROM ${from} GROUP BY sensor_id`;
  const rows = JSON.parse(cupel('query', sql, '--format', 'json')) as { sensor_id: string; times: number[] }[];
  return new Map(rows.map((row) => [row.sensor_id, row.times]));
}

/** A warning counts from the end of its day, when all of that day's readings are in. */
function observe(): { warnings: Times; trips: Times } {
  const folder = join(home, 'history');
  const span = ['--days', String(DAYS), '--to', new Date(TO).toISOString()];
  cupel('simulate', 'refinery', '--seed', options.seed, '--scale', options.scale, ...span, '--out', folder);
  for (const source of ['sensors', 'readings']) cupel('load', `refinery.${source}`, join(folder, `${source}.jsonl`));
  return {
    warnings: timesBySensor("toDateTime64(reading_date + 1, 3, 'UTC')", 'gold.refinery_early_warnings'),
    trips: timesBySensor('reading_timestamp', "silver.refinery_readings WHERE alert_status != 'NORMAL'"),
  };
}

function score(warnings: Times, trips: Times): Record<string, number | undefined> {
  const { sensors } = buildFleet({ random: seededRandom(Number(options.seed)), scale: Number(options.scale) });
  const leads: number[] = [];
  let [faults, raised, wrong] = [0, 0, 0];
  for (const { id, fault } of sensors) {
    const own = (warnings.get(id) ?? []).filter((time) => time > FROM);
    const episodes: Episode[] = [];
    for (let time = TO; fault && time > FROM;) {
      const episode = episodeAt(fault, time);
      episodes.push(episode);
      time = episode.start - DAY;
    }
    raised += own.length;
    wrong += own.filter((end) => !episodes.some(({ start, repaired }) => end > start && end - DAY < repaired)).length;
    for (const { start, repaired } of episodes.filter((episode) => episode.start >= FROM)) {
      const trip = trips.get(id)?.find((time) => time > start && time < repaired);
      if (trip === undefined) continue;
      faults++;
      const first = own.find((time) => time > start && time <= trip);
      if (first !== undefined) leads.push((trip - first) / DAY);
    }
  }
  leads.sort((a, b) => a - b);
  const lead = (share: number): number | undefined => leads[Math.floor(share * leads.length)];
  return {
    sensors: sensors.length,
    'faults that tripped': faults,
    'caught before they tripped': leads.length,
    'share caught': leads.length / faults,
    'lead time in days, first quartile': lead(0.25),
    'lead time in days, median': lead(0.5),
    'lead time in days, third quartile': lead(0.75),
    warnings: raised,
    'false warnings': wrong,
    'false warnings per 1,000 sensor-days': (1000 * wrong) / ((sensors.length * (TO - FROM)) / DAY),
  };
}

try {
  cupel('up', '--ports', 'auto', '--no-stream');
  const { warnings, trips } = observe();
  for (const [name, value] of Object.entries(score(warnings, trips))) {
    console.log(`${name}: ${value === undefined ? 'none' : Number(value.toFixed(2))}`);
  }
} finally {
  cupel('down');
  rmSync(home, { recursive: true, force: true });
}
