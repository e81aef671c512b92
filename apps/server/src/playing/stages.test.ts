import { describe, expect, test } from 'vitest';
import { message } from '../../../../packages/core/src/testing/scores.ts';
import { script } from '../../../../packages/core/src/testing/scripts.ts';
import { show } from '../testing/show.ts';

const COUNTER = script('lights 1 9\n$n := 0\nloop 50ms { $n += 1\ncount $n }');
const ALL = { '*': 'osc://a', lights: 'artnet://a' };
const unpinned = (score) => show(score, undefined, { options: { marginMs: undefined } });
const toldOf = ({ told }, type) => told.filter((each) => each.type === type).map((each) => each[type]);
const countsOf = (...stages) =>
  stages
    .flatMap(({ played }) => played.filter(({ effect }) => effect.output === 'count'))
    .map(({ effect }) => effect.args[0].int)
    .sort((a, b) => a - b);
const expectWhole = (counts) => expect(counts).toEqual(counts.map((_, index) => index + 1));

describe('the margin', () => {
  test('does not wait for a stage that serves nothing the score uses, until it does', () => {
    const it = unpinned([message('/a', 0, { output: 'hall' }), script('1 @command("fo" + "g") 1')]);
    it.stage({ hall: 'osc://a' }, { slowTripMs: 2 });
    it.stage({ video: 'osc://b' }, { name: 'far', slowTripMs: 100 });
    it.stage({ fog: 'osc://c' }, { name: 'fog', slowTripMs: 50 });
    const setter = () => [
      it.room.position().marginMs,
      it.room.stages.list().find(({ setsMargin }) => setsMargin).name,
    ];
    expect(setter()).toEqual([7, 'hall']);
    it.room.transport({ action: 'play' });
    it.pass(0.1);
    expect(setter()).toEqual([55, 'fog']);
    it.room.edit({ items: [['v', message('/v', 9, { output: 'video' })]] });
    expect(setter()).toEqual([105, 'far']);
    it.room.edit({ items: [['v', null]] });
    expect(setter()).toEqual([55, 'fog']);
  });

  test('does not wait for a stage that lags, or that has been told to; an old one cannot be', () => {
    const it = unpinned([COUNTER]);
    it.stage(ALL, { slowTripMs: 2 });
    it.stage({ '*': 'osc://b' }, { name: 'lagging', slowTripMs: 300, lagMs: 400 });
    const far = it.stage({ '*': 'osc://c' }, { name: 'far', slowTripMs: 100, lagMs: 0 });
    expect(it.room.position().marginMs).toBe(105);
    it.room.stages.setLag('far', 'auto');
    expect([it.room.position().marginMs, toldOf(far, 'lag')]).toEqual([7, ['auto']]);
    expect(() => it.room.stages.setLag('hall', 'auto')).toThrow('cannot lag');
    expect(() => it.room.stages.setLag('nobody', 'auto')).toThrow('no stage is named "nobody"');
  });

  test('waits for a tab only while no other stage makes the sound', () => {
    const it = unpinned([COUNTER]);
    const asTab = { givesWay: true, lagMs: 0, slowTripMs: 40 };
    const [first, second] = ['first', 'second'].map((name) => it.stage({ '*': 'tab' }, { ...asTab, name }));
    it.stage({ lights: 'artnet://a' });
    expect([it.room.position().marginMs, toldOf(first, 'lag'), toldOf(second, 'lag')]).toEqual([
      45,
      [],
      ['auto'],
    ]);
    const hall = it.stage({ count: 'osc://a' });
    expect([it.room.position().marginMs, toldOf(first, 'lag')]).toEqual([5, ['auto']]);
    hall.kill();
    expect([it.room.position().marginMs, toldOf(first, 'lag'), it.problems()]).toEqual([
      45,
      ['auto', null],
      [],
    ]);
  });
});

test('two stages on one output are a problem for as long as both are there, and both are told', () => {
  const it = show([COUNTER]);
  const [a, b] = ['a', 'b'].map((name) => it.stage(ALL, { name }));
  it.room.transport({ action: 'play' });
  const warning = expect.stringMatching(/"a" and "b" both play "lights", "count".*--backup/);
  expect([it.problems(), toldOf(a, 'notices'), toldOf(b, 'notices')]).toEqual([
    [warning],
    [[warning]],
    [[warning]],
  ]);
  b.kill();
  expect(it.problems()).toEqual([]);
});

test('a stage is told of an output that the score does not have, but not of an accent that is spelt apart', () => {
  const it = show([message('/a', 0, { output: 'piano' }), message('/b', 0, { output: 'flûte' })]);
  const stage = it.stage({ paino: 'osc://a', video: 'osc://a', ['flûte'.normalize('NFD')]: 'osc://a' });
  it.room.transport({ action: 'play' });
  it.pass(1);
  expect(stage.lines()).toEqual(['/b']);
  expect(toldOf(stage, 'notices').flat()).toEqual([
    'the score sends nothing to the output "paino"; did you mean "piano"?',
    'the score sends nothing to the output "video"; its outputs are "piano", "flûte"',
  ]);
});

describe('a backup', () => {
  function backedUp(score = [COUNTER], outputs = ALL) {
    const it = show(score);
    const [main, backup] = [it.stage(outputs), it.stage(ALL, { name: 'spare', backup: true })];
    it.room.transport({ action: 'play' });
    it.pass(1.12);
    return { it, main, backup };
  }

  test('is silent, takes over at a death with the levels and every action, and gives back', () => {
    const { it, main, backup } = backedUp();
    expect([backup.lines(), backup.rests(), it.problems()]).toEqual([[], true, []]);
    main.kill();
    it.pass(0.15);
    expect([backup.lines().includes('lights 1 9'), backup.rests()]).toEqual([true, false]);
    it.pass(1);
    const again = it.stage(ALL);
    it.pass(3);
    expect([backup.rests(), again.lines()[0], countsOf(again).length > 55]).toEqual([
      true,
      'lights 1 9',
      true,
    ]);
    expectWhole(countsOf(main, backup, again));
    expect(it.problems()).toEqual(['the backup "spare" has taken over']);
  });

  test.each([0.5, 1.5, 4])(
    'doubles nothing, and leaves no hole, when the link to the other stalls for %s s',
    (seconds) => {
      const { it, main, backup } = backedUp();
      main.stall(seconds);
      it.pass(1);
      expect([countsOf(backup).length > 0, main.rests()]).toEqual([seconds > 1, seconds > 1]);
      it.pass(6);
      expect([main.rests(), backup.rests()]).toEqual([false, true]);
      expectWhole(countsOf(main, backup));
      expect(countsOf(main, backup).length).toBeGreaterThan(160);
    },
  );

  test('does not take over from a stage that is right back', () => {
    const { it, main, backup } = backedUp();
    main.cut();
    it.pass(0.06);
    main.connect();
    it.pass(2);
    expect(backup.lines()).toEqual([]);
    expectWhole(countsOf(main));
  });

  test('plays the outputs that no other stage has, and those of a MIDI port that is unplugged', () => {
    const { it, main, backup } = backedUp([COUNTER], { count: 'midi:a' });
    expect(backup.lines()).toEqual(['lights 1 9']);
    main.report({ outputs: [{ name: 'count', device: 'midi:a', leadMs: 0, fault: 'gone' }] });
    it.pass(1);
    expect(countsOf(backup).length).toBeGreaterThan(15);
  });

  test('ends its own notes and lifts its own pedal when it gives back', () => {
    const { it, main, backup } = backedUp([
      { type: 'midi', at: 0, bytes: [176, 64, 127] },
      { type: 'note', at: 2, pitch: 60, duration: 3 },
    ]);
    main.kill();
    it.pass(1.5);
    const again = it.stage(ALL);
    it.pass(3);
    expect([backup.lines(), again.lines()]).toEqual([
      ['176 64 127', 'note-on', '176 64 0', 'note-off'],
      ['176 64 127'],
    ]);
  });

  test('that is first to reach a new server waits for the stage that was playing', () => {
    const { it, main, backup } = backedUp();
    for (const stage of [backup, main]) stage.cut();
    it.pass(0.2);
    const back = it.stage(ALL, { name: 'spare', backup: true, standingBy: true });
    it.pass(0.3);
    main.connect();
    it.pass(2);
    expect(back.lines()).toEqual([]);
    expectWhole(countsOf(main));
  });
});

test('cues that a gap has held up keep their spacing, a later one does not overtake them, and one that is dropped is shown', async () => {
  const it = show([script('EVENT 9\nEVENT 9\na 1\nEVENT 9\na 2\nEVENT 9\na 3\nEVENT 9\na 4')]);
  const [pedal, { clock, room }] = [{ send() {} }, it];
  room.transport({ action: 'play', follow: true });
  it.pass(5);
  const start = clock.now();
  const press = async (ago) =>
    (await room.inputs.receive({ next: true, stamp: clock.now() - ago }, pedal)).time - start;
  expect(await press(1.5)).toBeNaN();
  const times = [await press(0.9), await press(0.4)];
  it.pass(0.3);
  times.push(await press(0));
  it.pass(1);
  times.push(await press(0));
  expect(times.map((time) => +time.toFixed(2))).toEqual([0.02, 0.52, 0.57, 1.32]);
  expect(it.problems()).toEqual(['1 cue was dropped from performers, for coming over a second late']);
});
