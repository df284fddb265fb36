import { Evaluator, type Surroundings } from '../../alarms/evaluator.js';
import { alarmHistory } from '../../alarms/list.js';
import { ruleSetOf } from '../../alarms/rule-set.js';
import type { AlarmEvent } from '../../schemas/alarm.js';
import type { TestPipeline } from '../support/engine.js';

const START = Date.now() - 300_000;

/** A recent time: this many seconds after a start that was five minutes before the tests began. */
export const at = (seconds: number) => new Date(START + seconds * 1000).toISOString();

/** An evaluator whose surroundings the test sets. A negative `lag` looks that many seconds ahead. */
export async function watch(pipeline: TestPipeline, surroundings: Partial<Surroundings> = {}) {
  const { warehouse } = pipeline;
  let told = 0;
  const watcher = {
    ruleSet: await ruleSetOf(warehouse, pipeline.context.pipeline),
    published: [] as AlarmEvent[],
    problems: [] as string[],
    hearing: { uptime: 1e6, lag: 0 },
    evaluator: new Evaluator({
      publish: async (events): Promise<boolean> => watcher.published.push(...events) >= 0,
      listening: async (): Promise<{ uptime: number; lag: number }> => watcher.hearing,
      complain: (problem): void => void watcher.problems.push(problem),
      ...surroundings,
    }),
    /** Takes a turn, and returns what was published since the last call. */
    async turn() {
      await watcher.evaluator.evaluate(watcher.ruleSet);
      const events = watcher.published.slice(told);
      told = watcher.published.length;
      return events.map(inWords);
    },
    async send(source: string, rows: object[]) {
      await pipeline.land(source, rows);
      return watcher.turn();
    },
    stored: async () => (await alarmHistory(warehouse, { pipeline: pipeline.name, limit: 1e6 })).reverse(),
  };
  return watcher;
}

export const inWords = ({ rule, subject, change, value }: AlarmEvent) => `${rule} ${subject} ${change} ${value}`;
