import { CLOCK_OUTPUT, LIMITS, replay } from '@attacca/core';
import { readTake } from '@attacca/formats';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { line, message, note } from '../../../../packages/core/src/testing/scores.ts';
import { Standby } from '../room/standby.ts';
import { silentLog } from '../testing/fake-clock.ts';
import { show, storage } from '../testing/show.ts';

const SCORE = {
  tempo: 97,
  items: [
    {
      type: 'loop',
      period: '2/3',
      items: [note('pulse', 0, 60, '1/2'), message('/level', '1/3', { args: [1] })],
    },
    { type: 'curve', address: '/curve', grain: '130ms', points: line(0, 1, 50) },
    message('/bell', '1/7', { id: 'bell', standby: true }),
    {
      type: 'script',
      source:
        '$n := 0\nwhenever ($x) { $n := $n + 100 }\nloop 0.3 { $n := $n + 1\n dice $n (@rand_int(1000)) }',
    },
  ],
};

function withLimits(limits) {
  const before = { ...LIMITS };
  Object.assign(LIMITS, limits);
  onTestFinished(() => void Object.assign(LIMITS, before));
}

/** The score, playing to one stage. */
function playing(stores, more = {}) {
  const it = show(SCORE, stores, more);
  const { played } = it.stage({ '*': '', [CLOCK_OUTPUT]: '' });
  it.room.transport({ action: 'play' });
  const effectsOn = (output) =>
    played.map(({ effect }) => effect).filter((effect) => effect.output === output);
  return Object.assign(it, { played, effectsOn });
}

const standbyOf = (it, stores) => new Standby('s', it.room.takes.resumable, stores, it.options);

const MOVES = {
  set: (room) => room.inputs.receive({ set: 'x', value: true }),
  launch: (room) => room.inputs.receive({ launch: 'bell', delayMs: 700 }),
  tempo: (room) => room.inputs.receive({ tempo: 131 }),
  edit: (room) => room.edit({ items: [['pulse', null]] }),
  pause: (room) => room.transport({ action: 'pause' }),
  play: (room) => room.transport({ action: 'play' }),
  seek: (room) => room.transport({ action: 'seek', from: 3 }),
};

test('whenever servers die, a stage sends what it would have sent without that, with the same dates, and none late', async () => {
  const stores = await storage();
  let count = 0;
  async function heardOf(moves, withDeaths) {
    const it = playing(stores, { id: `s${count++}` });
    for (const [seconds, move] of moves) {
      // Long enough for snapshots to be taken on the way.
      it.pass(seconds / 4);
      if (move !== 'die') await MOVES[move](it.room);
      else {
        if (withDeaths) await it.die();
        it.pass(0.7);
        if (withDeaths) expect(await it.resume()).not.toBe('restarted');
      }
    }
    it.pass(3);
    await it.room.close();
    const [{ playout }] = it.stages;
    const lines = it.played.map(({ time, effect }) => JSON.stringify([Math.round(time * 1e4), effect]));
    return { lines: lines.sort(), dropped: playout.dropped, problems: it.problems() };
  }
  const move = fc.constantFrom(...Object.keys(MOVES), 'die', 'die', 'die');
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.integer({ min: 1, max: 25 }), move), { minLength: 3, maxLength: 8 }),
      async (moves) => {
        expect(await heardOf(moves, true)).toEqual(await heardOf(moves, false));
      },
    ),
    { seed: 11, numRuns: 25 },
  );
});

test('past the cut of its log a take goes on, warm or cold, and what is stored stays bounded', async () => {
  withLimits({ fileBytes: 3000, takeTailChunks: 100 });
  const stores = await storage();
  const reads = [];
  const { chunks } = stores.takes;
  stores.takes.chunks = async (...args) => reads[reads.push(await chunks.apply(stores.takes, args)) - 1];
  const it = playing(stores);
  const standby = standbyOf(it, stores);
  for (let count = 0; count < 400; count++) {
    it.pass(0.2);
    await it.room.inputs.receive({ set: 'y', value: count });
    await it.store();
    if (count % 50 === 49) await standby.read();
  }
  const [take] = await it.room.takes.list();
  expect(take).toMatchObject({ state: 'cut', bytes: expect.toSatisfy((bytes) => bytes <= 3000) });
  expect((await stores.takes.chunks('s', take.id, 0, 9999)).length).toBeLessThan(130);

  await it.die();
  reads.length = 0;
  expect(await it.resume(standby)).toBe('playing');
  expect(reads.flat().length).toBeLessThan(3);
  await it.die();
  expect(await it.resume()).toBe('playing');
  expect([it.room.player.engine.variable('y'), (await it.room.takes.list()).length]).toEqual([399, 1]);
});

test('a restart reads only the end of a long log, and has the counters, launches, edits and ids of the take', async () => {
  const stores = await storage();
  const it = playing(stores);
  await it.room.inputs.receive({ set: 'x', value: true, id: 'once' });
  it.room.edit({ items: [['pad', { type: 'script', standby: true, source: 'loop 1s { pad $NOW }' }]] });
  await it.room.inputs.receive({ launch: 'pad' });
  for (let tens = 0; tens < 10; tens++) {
    it.pass(10.05);
    await it.store();
  }
  const counted = it.room.player.engine.variable('n');
  await it.die();
  const { chunks } = stores.takes;
  stores.takes.chunks = (score, take, from, count) => {
    expect(from).toBeGreaterThan(5);
    return chunks.call(stores.takes, score, take, from, count);
  };
  expect(await it.resume()).toBe('playing');
  expect(it.room.player.engine.variable('n')).toBe(counted);
  expect(await it.room.inputs.receive({ set: 'x', value: true, id: 'once' })).toEqual({ status: 'repeated' });
  it.pass(3);
  expect(it.effectsOn('pad').map(({ args }) => args[0])).toEqual(Array.from({ length: 104 }, (_, at) => at));
  await it.room.close();
  expect(await stores.snapshots.load('s')).toBeUndefined();
});

test.each([
  [
    'of a later version',
    (state) => state.replace('"engine":{"format":1', '"engine":{"format":99'),
    /in format 99/,
  ],
  ['that is damaged', (state) => state.slice(0, 500), /JSON/],
])('a snapshot %s is passed over for the log, and the log says so', async (_, spoil, reason) => {
  const [stores, warnings] = [await storage(), []];
  const it = playing(stores, { log: { ...silentLog, warn: (_fields, text) => warnings.push(text) } });
  it.pass(11);
  await it.die();
  const counted = it.room.player.engine.variable('n');
  await stores.snapshots.save('s', spoil((await stores.snapshots.load('s')).state));
  expect([await it.resume(), it.room.player.engine.variable('n')]).toEqual(['playing', counted]);
  expect(warnings).toEqual([expect.stringMatching(reason)]);
});

test('after an absence too long to run through, the timeline is where it would be, and scripts go on in the same take', async () => {
  withLimits({ catchUpSeconds: 0 });
  const stores = await storage();
  await stores.autoplay.set('s', {});
  const it = playing(stores);
  await it.room.inputs.receive({ set: 'x', value: true });
  it.pass(6);
  await it.die();
  const { beat } = it.room.player.position();
  it.clock.advance(365 * 86_400);
  expect(await it.resume()).toBe('playing');
  expect(it.room.position().beat).toBeCloseTo(beat + (365 * 86_400 * 97) / 60, 0);
  expect(it.room.player.engine.variable('x')).toBe(true);
  const [{ id, state }] = await it.room.takes.list();
  const log = Buffer.concat((await stores.takes.chunks('s', id, 0, 999)).map(({ bytes }) => bytes));
  expect([state, readTake({ bytes: log }).entries.filter(({ call }) => call === 'leap').length]).toEqual([
    'running',
    1,
  ]);
});

test('with neither a snapshot nor a whole log, a new take starts where the old one would be, with its settings', async () => {
  const stores = await storage();
  await stores.autoplay.set('s', {});
  const it = playing(stores);
  it.room.transport({ speed: 2, loop: { from: 2, to: 99 } });
  it.pass(6);
  await it.die();
  const { beat } = it.room.player.position();
  await stores.takes.remove('s', (await stores.takes.list('s'))[0].id);
  // The loop takes 30 s at this speed.
  it.clock.advance(86_400 + 15);
  expect(await it.resume()).toBe('restarted');
  expect(it.room.position()).toMatchObject({ state: 'playing', speed: 2, loop: { from: 2, to: 99 } });
  expect(it.room.position().beat).toBeCloseTo(beat + 48.5, 0);
});

/** Runs the clock until the promise is settled. */
async function settled(it, promise) {
  let isOver = false;
  const outcome = promise.catch((error) => error).finally(() => (isOver = true));
  while (!isOver) await new Promise((resolve) => setImmediate(resolve, it.pass(0.05)));
  return outcome;
}

test('an input that the store does not take is answered once the standby has it, and a takeover puts it in the log', async () => {
  const stores = await storage();
  const it = playing(stores, { sendToStandby: async (lines) => (standby.keep(lines) ? 'kept' : 'failed') });
  const standby = standbyOf(it, stores);
  await it.store();
  await standby.read();
  const { append } = stores.takes;
  stores.takes.append = () => Promise.reject(new Error('away'));
  for (const key of [1, 2, 3]) {
    const answer = it.room.resume.logged(it.room.inputs.receive({ midi: [176, key, 1], output: 'keys' }));
    expect(await settled(it, answer)).toMatchObject({ status: 'applied' });
  }
  await it.room.leaveOff({ stores: false });
  stores.takes.append = append;
  expect(await it.resume(standby)).toBe('playing');
  const [{ id }] = await it.room.takes.list();
  const log = Buffer.concat((await stores.takes.chunks('s', id, 0, 999)).map(({ bytes }) => bytes));
  expect(
    [...replay(readTake({ bytes: log }))].filter(({ to }) => to === 'keys').map(({ midi }) => midi[1]),
  ).toEqual([1, 2, 3]);
});

test('an input that neither the store nor the standby has taken is not answered as done', async () => {
  const stores = await storage();
  const it = playing(stores, { sendToStandby: async () => 'failed' });
  await it.store();
  stores.takes.append = () => Promise.reject(new Error('away'));
  const answer = it.room.resume.logged(it.room.inputs.receive({ set: 'x', value: 1 }));
  expect(await settled(it, answer)).toMatchObject({
    status: 507,
    message: expect.stringContaining('a takeover would lose it'),
  });
});

test('a score without autoplay stays stopped after a long silence, and one that was stopped always does', async () => {
  const stores = await storage();
  const [left, stopped] = [playing(stores, { id: 'left' }), playing(stores, { id: 'stopped' })];
  stopped.room.transport({ action: 'stop' });
  await Promise.all([left.die(), stopped.die()]);
  left.clock.advance(LIMITS.resumeSeconds + 1);
  expect([await left.resume(), await stopped.resume(), await stores.resume.all()]).toEqual([
    'stopped',
    'stopped',
    [],
  ]);
});

test("a performer's keys are let go at a takeover", async () => {
  const it = playing(await storage());
  await it.room.inputs.receive({ midi: [144, 30, 99], output: 'keys' }, { send() {} });
  it.pass(0.1);
  await it.die();
  expect(await it.resume()).toBe('playing');
  it.pass(0.1);
  const sent = it.effectsOn('keys').map(({ bytes }) => bytes.slice(0, 2));
  expect(sent).toEqual([
    [144, 30],
    [128, 30],
  ]);
});

test('ids that a dead server used for an input which never reached its log swallow nothing of the next', async () => {
  const stores = await storage();
  const it = playing(stores);
  await it.store();
  stores.takes.append = async () => {};
  for (let key = 1; key < 9; key++) await it.room.inputs.receive({ midi: [176, key, 1], output: 'keys' });
  it.pass(0.05);
  await it.die();
  expect(await it.resume()).toBe('playing');
  it.pass(2);
  const counted = it.effectsOn('dice').map(({ args }) => args[0].int);
  expect(counted).toEqual(Array.from({ length: 11 }, (_, at) => at + 1));
});

test('a standby runs by its log alone, and writes nothing', async () => {
  const stores = await storage();
  const it = playing(stores);
  const standby = standbyOf(it, stores);
  await it.store();
  await standby.read();
  const [reached, points] = [standby.room.player.engine.now, await stores.resume.all()];
  it.pass(1);
  await it.store();
  expect([standby.room.player.engine.now, await stores.resume.all()]).toEqual([reached, points]);
});

test('what a stage played ahead in a takeover is not played again, though an input has changed its values', async () => {
  const stores = await storage();
  const source = '$n := 0\n$x := 0\nloop 0.1 { $n += 1\ncount $n $x }';
  const it = show([{ type: 'script', source }], stores);
  const stage = it.stage();
  it.room.transport({ action: 'play' });
  it.pass(1);
  await it.die();
  it.stages.delete(stage);
  await it.resume();
  await it.room.inputs.receive({ set: 'x', value: 1 });
  it.stages.add(stage);
  it.pass(0.45);
  stage.connect();
  it.pass(1);
  const counts = stage.played.flatMap(({ effect }) => effect.args?.[0].int ?? []);
  expect([counts, stage.lines().at(-1)]).toEqual([counts.map((_, at) => at + 1), 'count 25 1']);
});
