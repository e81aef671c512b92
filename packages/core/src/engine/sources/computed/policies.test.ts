import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkItem } from '../../../score/items.ts';
import { compute, computing, cue } from '../../../testing/jobs.ts';
import { line, note } from '../../../testing/scores.ts';
import { beats } from '../../../time/ratio.ts';

const RESULT = { value: [cue('/a'), cue('/b', 2)] };

test('a result that is in time plays from at + due, once', () => {
  const { answer, until } = computing([compute()]);
  answer(1.5, RESULT);
  answer(2, RESULT);
  expect(until(9)).toBe('3 /a, 5 /b');
});

test.each([
  ['skip', '3 /fallback'],
  ['wait', '4 /a, 6 /b'],
  ['join', '5 /b'],
])('a late result under %s', (onLate, heard) => {
  const { answer, until, jobs } = computing([compute({ onLate })]);
  answer(4, RESULT);
  expect([until(9), jobs[0].late]).toEqual([heard, true]);
});

test('joining chases a curve to its present value', () => {
  const { answer, until } = computing([compute({ onLate: 'join' })]);
  answer(4.5, { value: { type: 'curve', address: '/x', grain: 1, points: line(0, 2, 2) } });
  expect(until(9)).toBe('4.5 /x 1, 5 /x 2');
});

test.each([
  [{ error: 'Error: no', line: 1 }, 'Error: no'],
  [{ value: 7 }, 'must be a list of items, not 7'],
  [{ value: [cue('/a'), { type: 'note', pitch: 300 }] }, 'items[1]: pitch must be at most 127, not 300'],
  [{ value: [{ type: 'script', source: '' }] }, 'must be written in the score'],
  [{ value: [{ type: 'group', items: [null] }] }, 'items[0].items[0]: an item must be an object'],
  [
    {
      value: [
        { ...cue('/a'), id: 'x' },
        { ...cue('/b'), id: 'x' },
      ],
    },
    'used twice',
  ],
  [{ value: Array(10_001).fill(cue('/a')) }, '10000 items at most'],
])('a failure or a bad result is named, and the fallback plays on time (%#)', (outcome, words) => {
  const { answer, until, problems } = computing([compute({ onLate: 'wait' })]);
  answer(2, outcome);
  expect(until(9)).toBe('3 /fallback');
  expect(problems).toMatchObject([{ item: 'c', message: expect.stringContaining(words) }]);
});

test('a fallback is checked with its item, however deeply fallbacks nest', () => {
  const fault = (fields) => checkItem(compute(fields)).problems?.[0].message;
  expect(fault({ fallback: [{ type: 'note' }] })).toBe(
    'fallback is not valid: fallback[0]: pitch is missing',
  );
  expect(fault({ task: 'euclid' })).toContain('exactly one of "code" and "task"');
  const deep = Array.from({ length: 500 }).reduce((fallback) => [compute({ fallback })], []);
  expect(fault({ fallback: deep })).toContain('nested 32 deep at most');
});

test.each([
  ['deleting', ({ edit }) => edit('c', null)],
  ['muting', ({ edit }) => edit('c', { muted: true })],
  ['unscheduling', ({ act }) => act((engine) => engine.change('unschedule', 'c', beats(0)))],
  ['stopping', ({ act }) => act((engine) => engine.stop())],
])('%s cancels the job, and takes back a result that has come', (_, interfere) => {
  for (const comes of ['before', 'after']) {
    const take = computing([compute()]);
    if (comes === 'before') take.answer(1.5, RESULT);
    take.runTo(2);
    interfere(take);
    take.answer(2.5, RESULT);
    expect([take.until(9), take.states()]).toEqual(['', [comes === 'after' ? 'cancelled' : 'done']]);
    expect(take.engine.planner.score.size).toBeLessThanOrEqual(1);
  }
});

test('new code cancels the job and starts another, and the old result is never applied', () => {
  const { answer, until, edit, runTo, jobs, states } = computing([compute()]);
  runTo(1.5);
  edit('c', { label: 'a label changes nothing' });
  edit('c', { code: 'second' });
  answer(2, { value: [cue('/stale')] }, 0);
  answer(2.5, RESULT, 1);
  expect([until(9), states(), jobs[1].order.code]).toEqual(['3 /a, 5 /b', ['cancelled', 'done'], 'second']);
});

test.each([
  ['an edit', ({ edit }) => edit('c', { at: 3 })],
  ['a longer lead', ({ edit }) => edit('c', { due: 4 })],
  ['a reschedule', ({ act }) => act((engine) => engine.change('reschedule', 'c', beats(3)))],
])('%s moves the deadline, and keeps the job', (_, move) => {
  const take = computing([compute()]);
  take.runTo(2);
  move(take);
  expect(take.jobs[0].due.value).toBe(5);
  take.answer(4.5, RESULT);
  expect([take.until(9), take.states()]).toEqual(['5 /a, 7 /b', ['done']]);
});

test('a result moves with its item, and a deadline that is moved into the past falls at once', () => {
  const done = computing([compute()]);
  done.answer(1.5, RESULT);
  done.edit('c', { at: 2 });
  expect([done.until(9), done.states()]).toEqual(['4 /a, 6 /b', ['done']]);
  const open = computing([compute()]);
  open.runTo(2.5);
  open.edit('c', { due: 1 });
  expect(open.until(9)).toBe('2.5 /fallback');
});

test('a compute that is added across the line starts at once', () => {
  const { answer, until, edit, runTo } = computing([]);
  runTo(2);
  edit('c', compute());
  answer(2.5, RESULT);
  expect(until(9)).toBe('3 /a, 5 /b');
});

test('a seek cancels the job, and what playing up to there would have computed is computed', () => {
  const { answer, heard, act, runTo, states } = computing([compute({ onLate: 'wait' })]);
  runTo(2);
  act((engine) => engine.seek(beats(4)));
  answer(2.2, { value: [cue('/stale', 3)] }, 0);
  answer(2.5, RESULT, 1);
  runTo(9);
  expect([heard, states()]).toMatchObject([[{ time: 3, address: '/b' }], ['cancelled', 'done']]);
});

test('a rehearsal loop keeps a result from before its start, and computes anew what starts inside it', () => {
  const { answer, until, act, states } = computing([compute(), compute({ id: 'd', at: 3, due: 0.5 })]);
  act((engine) => engine.setLoop({ start: beats(3), end: beats(4) }));
  answer(1.5, RESULT);
  answer(3.2, { value: cue('/first') });
  answer(4.2, { value: cue('/second') });
  expect([until(4.9), states()]).toEqual(['3 /a, 3.5 /first, 4 /a, 4.5 /second', ['done', 'done', 'done']]);
});

test('a result that comes during a pause plays when the music goes on', () => {
  const { answer, until, act, runTo } = computing([compute()]);
  runTo(2);
  act((engine) => engine.pause());
  answer(6, RESULT);
  act((engine) => engine.play());
  expect(until(12)).toBe('7 /a, 9 /b');
});

test('whatever is done to computes and whenever results come, each note that starts ends, and stop leaves only the score', () => {
  const step = fc.tuple(
    fc.integer({ min: 0, max: 7 }),
    fc.integer({ min: 0, max: 6 }),
    fc.constantFrom('skip', 'wait', 'join'),
  );
  const value = [note('x', 0, 60, 2), note('y', 1, 62), compute({ at: 0.5, due: 1 })];
  fc.assert(
    fc.property(fc.array(step, { maxLength: 14, size: 'max' }), (steps) => {
      const fallback = [note('f', 0, 64)];
      const take = computing([
        { id: 'l', type: 'loop', period: 2, items: [compute({ id: 'd', at: 0, fallback })] },
        compute({ fallback }),
      ]);
      for (const [index, [kind, n, onLate]] of steps.entries()) {
        const time = (index + 1) * 0.4;
        take.runTo(time);
        if (kind < 2) take.answer(time, { value }, -1 - (n % take.jobs.length));
        else if (kind < 4) take.edit(kind === 2 ? 'c' : 'd', { at: n, onLate });
        else if (kind === 4) take.edit('c', { code: `${n}`, due: n / 2 });
        else if (kind === 5) take.act((engine) => engine.seek(beats(n)));
        else if (kind === 6) take.act((engine) => engine.leap(beats(n)));
        else
          take.act((engine) =>
            engine.change(n % 2 ? 'reschedule' : 'unschedule', n < 4 ? 'c' : 'l', beats(n)),
          );
      }
      take.act((engine) => engine.stop());
      take.runTo(8);
      const down = new Set();
      for (const [status, pitch] of take.midi()) status === 144 ? down.add(pitch) : down.delete(pitch);
      expect([down.size, take.engine.planner.score.size, take.engine.openJobs]).toEqual([0, 3, []]);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('later launches of a compute, and then an edit, cut off no earlier result', () => {
  const { answer, until, runTo, act, edit } = computing([compute({ at: 0, due: 0.5, standby: true })]);
  for (const time of [0, 1, 2, 3]) {
    runTo(time);
    act((engine) => engine.input({ launch: 'c' }));
    answer(time + 0.25, { value: [cue('/b', 4)] });
  }
  edit('c', { label: 'renamed' });
  expect(until(9)).toBe('4.5 /b, 5.5 /b, 6.5 /b, 7.5 /b');
});

test('a compute that is launched for ever does not make the take grow', () => {
  const { answer, runTo, act, engine } = computing([compute({ at: 0, due: 0.5, standby: true })]);
  for (let time = 0; time < 200; time++) {
    runTo(time);
    act(() => engine.input({ launch: 'c' }));
    answer(time + 0.25, { value: [cue('/b')] });
  }
  expect(engine.planner.placements.get('c').added.length).toBeLessThan(70);
});
