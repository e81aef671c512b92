import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { LIMITS } from '../../score/limits.ts';
import { anyScore } from '../../testing/arbitrary-scripts.ts';
import { sent } from '../../testing/scores.ts';
import { heard, script } from '../../testing/scripts.ts';
import { take } from '../../testing/takes.ts';
import { beats } from '../../time/ratio.ts';
import { SilentRun } from './silent-run.ts';

const COUNTER = [['s', { type: 'script', source: '$n := 0\nloop 20ms { $n := $n + 1\ncount $n }' }]];

/** Counts the messages that silent runs go through. */
function watchSilentRuns() {
  const spy = vi.spyOn(SilentRun.prototype, 'sendMessage');
  onTestFinished(() => spy.mockRestore());
  return (work) => {
    spy.mockClear();
    work();
    return spy.mock.calls.length;
  };
}

test('where a seek arrives does not depend on the bookmarks that there are', () =>
  fc.assert(
    fc.property(
      anyScore,
      fc.boolean(),
      fc.array(fc.nat(28), { minLength: 2, maxLength: 6 }),
      (items, follow, marks) => {
        const [kept, fresh] = [take(items, { follow }), take(items, { follow })];
        for (const mark of marks) {
          while (kept.engine.prepareSeeks());
          // A restored engine has no bookmarks.
          fresh.restore();
          for (const it of [kept, fresh]) {
            it.engine.seek(beats(mark / 4));
            it.pass(70);
          }
        }
        expect(kept.lines).toEqual(fresh.lines);
      },
    ),
    { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 100) },
  ));

test('a rehearsal loop runs the scripts up to its start once, even across edits of the timeline', () => {
  const [silently, it] = [watchSilentRuns(), take(COUNTER)];
  it.engine.setLoop({ start: beats(120), end: beats(121) });
  expect(silently(() => it.engine.seek(beats(120)))).toBe(6000);
  it.call({ call: 'edit', items: [['note', { type: 'note', pitch: 60, at: 5 }]] });
  it.call({ call: 'input', input: { tempo: 90 } });
  expect(silently(() => it.pass(500))).toBe(0);
  expect(it.lines.filter((line) => line.includes('{"int":6001}')).length).toBeGreaterThan(4);
});

test('a seek into what has been played has little to run, and is not held to the limit of one that goes further', () => {
  const limit = LIMITS.stepsReplayedOnSeek;
  Object.assign(LIMITS, { stepsReplayedOnSeek: 10_000 });
  onTestFinished(() => void Object.assign(LIMITS, { stepsReplayedOnSeek: limit }));
  const [silently, it] = [watchSilentRuns(), take(COUNTER)];
  for (let tens = 0; tens < 60; tens++) {
    it.pass(1000);
    while (it.engine.prepareSeeks());
  }
  expect(silently(() => it.engine.seek(beats(400)))).toBeLessThan(2000);
  expect(it.engine.variable('n')).toBe(20_001);
  it.engine.seek(beats(4000));
  expect(it.lines.filter((line) => line.includes('were run up to beat'))).toHaveLength(1);
});

test('a script that was unscheduled before the mark has left its levels, and plays no more', () => {
  const items = [
    script('loop 1 { lamp $RNOW }'),
    { type: 'change', at: 2.5, op: 'unschedule', target: 'script' },
  ];
  expect(sent(items, { from: 5, until: 3 })).toEqual(['0 lamp 2']);
});

test('what an input has set comes back after a jump without firing its whenever again', () => {
  const source =
    'whenever ($cue) { antescofo::startfromlabel $cue }\nNOTE 60 1 a\ngain 1\nNOTE 60 1 c\nout $cue';
  const inputs = [
    { time: 0.5, input: { set: 'cue', value: 'c' } },
    { time: 2, input: { event: 'c' } },
  ];
  expect(heard(source, { inputs })).toBe('2 event c, 2 out c');
});
