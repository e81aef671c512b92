import { expect, test } from 'vitest';
import { needsOfScore } from '../../../language/audio/index.ts';
import { Planner } from '../../../plan/planner.ts';
import { compute, computing, cue } from '../../../testing/jobs.ts';
import { load, note, sent } from '../../../testing/scores.ts';
import { ran, script } from '../../../testing/scripts.ts';
import { seconds } from '../../../time/ratio.ts';
import { Engine } from '../../engine.ts';
import { startOffline } from '../../offline.ts';

const returning = (value) => ({ runJob: () => ({ value }) });

function orders(score, options = {}) {
  const given = [];
  sent(score, { ...options, runJob: (order) => ({ value: given.push(order) && [] }) });
  return given;
}

test('at full speed a job is in time even with no lead, on the output and at the tempo of its place', () => {
  const score = [
    { type: 'group', at: 1, tempo: 120, output: 'x', items: [compute({ at: 0, due: undefined })] },
  ];
  expect(sent(score, returning([note('n', '1/3')]))).toEqual(['1.166667 144 60 80', '1.666667 128 60 0']);
});

test("a result's ids are its own, and its changes reach both its own items and the score's", () => {
  const change = (target) => ({ type: 'change', op: 'unschedule', target });
  const score = [compute(), { ...cue('/kept', 5), id: 'a' }, { ...cue('/gone', 5), id: 'b' }];
  const result = [{ ...cue('/own', 1), id: 'a' }, change('a'), change('b')];
  expect(sent(score, returning(result))).toEqual(['5 /kept']);
});

test('each pass has a seed of its own, which depends on the seed of the take and not on where it started', () => {
  const score = [{ type: 'loop', period: 4, count: 3, items: [compute()] }];
  const seeds = (options) => orders(score, options).map(({ seed }) => seed);
  expect(new Set([...seeds({}), ...seeds({ seed: 1 })]).size).toBe(6);
  expect(seeds({ from: 8 })).toEqual(seeds({}));
});

test('a job sees variables, items and playing only on request', () => {
  const inputs = [
    { time: 0, input: { set: 'x', value: 3 } },
    { time: 0.25, input: { midi: [144, 60, 90] } },
    { time: 0.5, input: { midi: [144, 60, 0] } },
    { time: 0.75, input: { midi: [145, 64, 70] } },
  ];
  const theme = { id: 'theme', type: 'group', standby: true, items: [note('n', 0)] };
  const sees = { variables: ['x'], items: ['theme'], played: 8 };
  const [blind, seeing] = orders([theme, compute(), compute({ id: 'd', sees })], { inputs });
  expect([blind.variables, blind.items, blind.played]).toEqual([{}, {}, []]);
  expect(seeing).toMatchObject({ variables: { x: 3 }, items: { theme }, beat: 3, tempo: 60 });
  expect(seeing.played).toEqual([
    { type: 'note', at: 0, duration: 0.25, pitch: 60, velocity: 90 },
    { type: 'note', at: 0.5, duration: 0.25, pitch: 64, velocity: 70 },
  ]);
});

test('without MIDI, what was played is the events that have happened', () => {
  const events = [62, 64, 65].map((pitch, at) => ({ type: 'event', at, pitches: [pitch] }));
  const [order] = orders([...events, compute({ at: 1.5, code: undefined, task: 'continue' })]);
  expect(order.played.map(({ pitch }) => pitch)).toEqual([62, 64]);
});

test('asking to see an item that is not there fails the job', () => {
  const problems = [];
  const onProblem = ({ message }) => problems.push(message);
  expect(sent([compute({ sees: { items: ['no'] } })], { ...returning([]), onProblem })).toEqual([
    '3 /fallback',
  ]);
  expect(problems).toEqual(['compute "c": no item has the id "no"; the fallback plays']);
});

test('in follow mode a compute that hangs on an event is dated from it, and its result does not wait for the next', () => {
  const score = [
    { type: 'event', label: 'e1', items: [compute({ at: 0, due: 1 })] },
    { type: 'event', label: 'e2', at: 2 },
  ];
  const inputs = [{ time: 5, input: { event: 'e1' } }];
  expect(sent(score, { inputs, ...returning([cue('/a'), cue('/b', 3)]) })).toEqual([
    '5 event e1',
    '6 /a',
    '9 /b',
  ]);
  for (const [onLate, heard] of [
    ['skip', '2 /fallback'],
    ['wait', '2.5 /a, 5.5 /b'],
    ['join', '5 /b'],
  ]) {
    const take = computing([{ ...score[0], at: 0.5, items: [compute({ at: 0, due: 1, onLate })] }, score[1]]);
    take.act((engine) => engine.setFollow(true));
    take.runTo(1);
    take.act((engine) => engine.input({ event: 'e1' }));
    take.answer(2.5, { value: [cue('/a'), cue('/b', 3)] });
    expect(take.until(9)).toBe(heard);
  }
});

test('a compute in an endless loop, or one that returns itself, does not make the take grow', () => {
  const again = compute({ at: 1, due: 0 });
  for (const [score, value] of [
    [[{ type: 'loop', period: 1, items: [again] }], [note('n', 0)]],
    [[again], [note('n', 0), again]],
  ]) {
    let notes = 0;
    const engine = new Engine({
      send: ({ effect }) => (notes += effect.kind === 'note-on'),
      problem: expect.fail,
      ...returning(value),
    });
    startOffline(engine, load(score), {});
    engine.advanceTo(seconds(1000));
    expect(notes).toBe(1000);
    expect(engine.planner.score.size).toBeLessThan(250);
  }
});

test('a compute that returns itself within one instant is stopped', () => {
  const again = compute({ at: 0, due: 0, fallback: [] });
  const problems = [];
  expect(
    sent([again, cue('/on', 1)], { ...returning([again]), onProblem: (each) => problems.push(each) }),
  ).toEqual(['1 /on']);
  expect(problems[0].message).toContain('256 jobs may begin in one instant');
});

test("an item's result wakes a whenever through its variable", () => {
  const score = [script('whenever ($key) { print $key }'), compute({ variable: 'key' })];
  expect(sent(score, returning({ items: [cue('/a')], value: 'D' }))).toEqual(['1 print D', '3 /a']);
});

const doubling = {
  runJob: ({ args, code }) => (code === 'throw 1' ? { error: 'no', line: 1 } : { value: args.n * 2 }),
};

test("a script's result is assigned later, and wakes a whenever that follows the call", () => {
  const source =
    '$x := @compute("return args.n * 2", MAP{("n", 21)})\nprint first\nwhenever ($x) { print $x }';
  expect(ran(source, doubling)).toEqual({ lines: ['0 print first', '0 print 42'], problems: [] });
});

test('a script can name a task or a compute item, whose arguments it adds to', () => {
  const source = '$a := @compute("euclid")\n$b := @compute("c", MAP{("n", 2)})';
  expect(orders([script(source), compute({ standby: true, args: { n: 1, m: 1 } })])).toMatchObject([
    { task: 'euclid' },
    { code: 'first', args: { n: 2, m: 1 } },
  ]);
});

test("a script's failed job is reported at its line, and gives the fallback value", () => {
  const source =
    'whenever ($x) { print $x }\n$x := @compute("throw 1", 0, MAP{("fallback", 7)})\nprint (@compute("x"))\n$y := @compute("x", 0, MAP{("timout", 1)})';
  expect(ran(source, doubling)).toEqual({
    lines: ['0 print 7'],
    problems: [
      expect.stringMatching(/^3: .*must stand alone/),
      expect.stringMatching(/^4: .*no field "timout"/),
      '2: @compute: no, in line 1 of its code',
    ],
  });
});

test('an older result for a variable never replaces a newer one', () => {
  const { answer, until, states } = computing([
    script('whenever ($x) { print $x }\n1 $x := @compute("a")\n1 $x := @compute("b")'),
  ]);
  answer(3, { value: 2 }, 1);
  answer(4, { value: 1 }, 0);
  expect([until(5), states()]).toEqual(['3 print 2', ['cancelled', 'done']]);
});

test('a script plays computed items, and from a mark its variables are computed again', () => {
  const source = 'whenever ($x) { _ := @play_items($x) }\n1 $x := @compute("a")';
  expect(ran(source, returning([cue('/a', 1)])).lines).toEqual(['2 /a']);
  expect(ran('$x := @compute("a")\n4 print $x', { ...returning(5), from: 2 }).lines).toEqual(['2 print 5']);
});

test("a fallback's sounds are loaded before playing", () => {
  const fallback = [{ type: 'group', items: [{ type: 'sound', asset: 'bell.wav' }] }];
  expect(needsOfScore(Planner.of(load([compute({ fallback })]))).assets).toMatchObject([
    { name: 'bell.wav' },
  ]);
});
