import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Input, UNTOUCHED, VERDICTS, stateOf, step } from '../../alarms/life-cycle.js';

const reading = (verdict: keyof typeof VERDICTS, at: number, onDelay = 0, arrived = at): Input => ({
  ...{ kind: 'reading', verdict: VERDICTS[verdict] },
  ...{ at: at * 1e6, arrived: arrived * 1e6, onDelay: onDelay * 1e6 },
});
const hot = (at: number, onDelay?: number, arrived?: number) => reading('abnormal', at, onDelay, arrived);
const cool = (at: number, arrived?: number) => reading('normal', at, 0, arrived);
const ACK: Input = { kind: 'acknowledge' };
const SHELVE: Input = { kind: 'shelve', until: 1e9 };
const UNSHELVE: Input = { kind: 'unshelve' };

/** The state after each input, or - where the input is no change. */
function states(...inputs: Input[]) {
  let memory = UNTOUCHED;
  const after = inputs.map((input) => {
    const next = step(memory, input);
    memory = next.memory;
    return next.change ? stateOf(memory) : '-';
  });
  return after.join(' ');
}

const YEAR = 3e7;
test.each<[string, Input[], string]>([
  ['a lasting condition is one alarm', [cool(1), hot(2), hot(3), hot(4)], '- raised - -'],
  ['acknowledged, then returned', [hot(1), ACK, ACK, hot(2), cool(3)], 'raised acknowledged - - normal'],
  ['returned, then acknowledged', [hot(1), cool(2), ACK], 'raised returned normal'],
  ['raised again before anyone saw it', [hot(1), cool(2), hot(3)], 'raised returned raised'],
  ['the deadband', [reading('deadband', 1), hot(2), reading('deadband', 3), hot(4), cool(5)], '- raised - - returned'],
  ['the on-delay', [hot(0, 10), hot(9, 10), hot(10, 10)], '- - raised'],
  ['a break restarts the on-delay', [hot(0, 10), reading('deadband', 5), hot(10, 10), hot(20, 10)], '- - - raised'],
  ['a shelf ends while it holds', [hot(1), ACK, SHELVE, ACK, UNSHELVE], 'raised acknowledged shelved - raised'],
  ['a shelf ends after it passed', [hot(1), SHELVE, cool(2), UNSHELVE, UNSHELVE], 'raised shelved shelved normal -'],
  ['late readings', [hot(10), cool(5), cool(20), hot(15)], 'raised - returned -'],
  ['a correction, and the first version again', [hot(1), cool(1), hot(1)], 'raised returned -'],
  ['a fast clock that is put right', [hot(YEAR, 0, 1), cool(2), hot(YEAR, 0, 3)], 'raised returned -'],
  ['a clock that stays fast', [hot(YEAR, 0, 1), cool(YEAR - 1, 2), cool(YEAR + 1, 3)], 'raised - returned'],
  ['a fast clock that jumped once', [hot(9 * YEAR, 0, 1), cool(YEAR, 2), cool(YEAR + 700, 702)], 'raised - returned'],
  ['a jump does not serve the on-delay', [hot(0, 10), hot(YEAR, 10, 1)], '- -'],
  ['silence', [{ kind: 'silence' }, { kind: 'silence' }, cool(1)], 'raised - returned'],
])('%s', (_, inputs, expected) => expect(states(...inputs)).toBe(expected));

test('there is an alarm for each run of abnormal readings, however often they are sent again', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.boolean(), fc.nat()), { maxLength: 40 }), (sent) => {
      const readings = sent.map(([isHot], at) => (isHot ? hot(at) : cool(at)));
      const withRepeats = readings.flatMap((each, at) => [each, readings[sent[at]![1] % (at + 1)]!]);
      const runs = sent.filter(([isHot], at) => isHot && !sent[at - 1]?.[0]).length;
      expect(states(...withRepeats, ...readings).match(/raised/g)?.length ?? 0).toBe(runs);
    }),
    { seed: 6 },
  );
});
