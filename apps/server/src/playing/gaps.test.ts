import { describe, expect, test } from 'vitest';
import { message } from '../../../../packages/core/src/testing/scores.ts';
import { script } from '../../../../packages/core/src/testing/scripts.ts';
import { show } from '../testing/show.ts';

const LIGHTS = { lights: 'artnet://127.0.0.1', '*': 'osc://127.0.0.1:9' };

function playing(items, outputs = undefined, command = {}, how = {}) {
  const it = show(items);
  const stage = it.stage(outputs, how);
  it.room.transport({ action: 'play', ...command });
  return { it, stage };
}

describe.each([
  ['a stage', false],
  ['a stage of the first release', true],
])('%s', (_, old) => {
  test('plays a script, a loop on a cue and a rehearsal loop once and on time through a stall', async () => {
    const cue = { type: 'event', items: [{ type: 'loop', period: '100ms', items: [message('/bed', 0)] }] };
    async function heardWith(stall) {
      const items = [script('loop 20ms { count $NOW }'), cue, { type: 'event', at: 9 }];
      const { it, stage } = playing(items, undefined, { follow: true, loop: { from: 0, to: 1.5 } }, { old });
      await it.room.inputs.receive({ next: true });
      it.pass(1);
      stage.stall(stall);
      it.pass(3);
      return { played: stage.played, dropped: stage.playout.dropped, problems: it.problems() };
    }
    expect(await heardWith(1.2)).toEqual({ ...(await heardWith(0)), dropped: 0, problems: [] });
  });

  test('that joins late gets every light, and no trigger', () => {
    const plain = message('/dmx/9', 0, { output: 'lights', args: [0.5] });
    const { it } = playing([
      script('lights 1 255\nlights 2 128\nsampler 3\n1 lights 1 10'),
      plain,
      message('/go', 0, { args: [1] }),
    ]);
    it.pass(2);
    const late = it.stage(LIGHTS, { name: 'late', old });
    it.pass(1);
    expect(late.lines()).toEqual(['lights 2 128', '/dmx/9 0.5', 'lights 1 10']);
  });

  test('that is started again gets the lights and what it missed, and nothing that it had played', () => {
    const { it, stage } = playing(
      [script('lights 1 255\nlamp 1\nloop 1 { sampler 3 }\n3 lamp 0\nbell')],
      LIGHTS,
      {},
      { old },
    );
    it.pass(2.5);
    stage.kill();
    it.pass(2);
    const again = it.stage(LIGHTS, { old });
    it.pass(0.3);
    expect(again.lines()).toEqual(['lights 1 255', 'lamp 0']);
    expect(it.problems()).toEqual([
      'the stage "hall" was silent for 2.0 s and missed 4 actions on "sampler", "lamp", "bell"; levels have been put right',
    ]);
  });

  test('gets all three lights from a later mark, where another device gets the last message', () => {
    const source = 'lights 1 255\nlights 2 128\nlights 3 64\nsynth 60 1\nsynth 62 1';
    const plain = [4, 5].map((channel) =>
      message('/dmx', 1, { output: 'lights', args: [{ int: channel }, 0.5] }),
    );
    const { it, stage } = playing(
      [script(source), ...plain, message('/go', 1, { args: [1] })],
      LIGHTS,
      { from: 4 },
      { old },
    );
    it.pass(1);
    expect(stage.lines()).toEqual([
      'lights 1 255',
      'lights 2 128',
      'lights 3 64',
      'synth 62 1',
      '/dmx 4 0.5',
      '/dmx 5 0.5',
    ]);
  });
});

test('a lamp that is turned off in a long gap is off as soon as the link is back, and the loss is shown', () => {
  const { it, stage } = playing([
    script('lamp 1\nsampler 3\n2 sampler 4\n3 lamp 0\nsampler bang\nshot 1 @local'),
  ]);
  it.pass(1);
  stage.cut();
  it.pass(6);
  stage.connect();
  it.pass(0.05);
  expect(stage.lines()).toEqual(['lamp 1', 'sampler 3', 'sampler 4', 'lamp 0']);
  expect(it.problems()).toEqual([
    expect.stringMatching(/silent for 4\.\d s and missed 3 actions on "lamp", "sampler", "shot"/),
  ]);
});

test('a gap in which nothing was missed repeats nothing, and is no problem', () => {
  const { it, stage } = playing([script('sampler 3\n2 lamp 1')]);
  it.pass(1);
  stage.cut();
  it.pass(6);
  stage.connect();
  it.pass(2);
  expect([stage.lines(), it.problems()]).toEqual([['sampler 3', 'lamp 1'], []]);
});

test.each([
  ['stalls', (stage) => stage.stall(1.2), () => {}],
  ['is cut', (stage) => stage.cut(), (stage) => stage.connect()],
])(
  'an input while the link %s leaves the levels right, though the forecast was played',
  async (_, lose, mend) => {
    const source =
      'lamp 1\nlights 1 9\nwhenever ($stop) { abort later\nfog 1 }\ngroup later { 1.5 lamp 0\nlights 1 0 }';
    const { it, stage } = playing([script(source)], LIGHTS);
    it.pass(1);
    lose(stage);
    it.pass(0.1);
    await it.room.inputs.receive({ set: 'stop', value: true });
    it.pass(1.1);
    mend(stage);
    it.pass(2);
    const lastOf = (start) => stage.lines().findLast((line) => line.startsWith(start));
    expect([stage.lines().includes('lamp 0'), ...['lamp', 'lights', 'fog'].map(lastOf)]).toEqual([
      true,
      'lamp 1',
      'lights 1 9',
      'fog 1',
    ]);
    expect(it.problems()).toEqual([
      '1 action reached the stage "hall" too late to be played; levels have been put right',
    ]);
  },
);

test('what may have been a trigger in one take is not sent to a stage that comes back in the next', () => {
  const { it, stage } = playing([script('4 sampler 3')]);
  stage.cut();
  it.pass(5);
  it.room.transport({ action: 'stop' });
  it.room.transport({ action: 'play' });
  stage.connect();
  it.pass(1);
  expect(stage.lines()).toEqual([]);
});

test('when inputs crowd in, the engine is copied a few times a second, and the stage still plays the truth', async () => {
  const { it, stage } = playing([script('$x := 0\nloop 50ms { out $x }')]);
  const { forecast } = it.room.player;
  for (let value = 1; value <= 200; value++) {
    it.pass(0.01);
    await it.room.inputs.receive({ set: 'x', value });
  }
  it.pass(0.1);
  expect(forecast.copied.count).toBeLessThan(30);
  const values = stage.played.flatMap(({ effect }) => effect.args?.[0].int ?? []);
  expect(
    values
      .slice(1, 40)
      .map((value, at) => value - values[at])
      .slice(1),
  ).toEqual(Array(38).fill(5));
});

test("a loop's message that was played with an outdated value is not sent again, since the next one puts it right", async () => {
  const { it, stage } = playing([script('$n := 0\n$x := 0\nloop 0.5 { $n += 1\ncount $n $x }')]);
  it.pass(0.8);
  stage.stall(0.3);
  await it.room.inputs.receive({ set: 'x', value: 1 });
  it.pass(0.35);
  stage.report({});
  it.pass(0.5);
  expect([stage.playout.mistakes, stage.lines()]).toEqual([
    1,
    ['count 1 0', 'count 2 0', 'count 3 0', 'count 4 1'],
  ]);
});
