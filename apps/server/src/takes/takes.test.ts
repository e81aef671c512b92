import { Engine, LIMITS, replay, retrace } from '@attacca/core';
import { readTake } from '@attacca/formats';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { line, load, message, note } from '../../../../packages/core/src/testing/scores.ts';
import { Room } from '../room/room.ts';
import { fakeClock, silentLog } from '../testing/fake-clock.ts';
import { TakeWriter } from './take-writer.ts';

function memoryStore() {
  const takes = new Map();
  const store = {
    broken: false,
    list: async () => [...takes.values()].map(({ info }) => info).reverse(),
    async append(_score, info, index, chunk) {
      if (store.broken) throw new Error('the disk is full');
      takes.set(info.id, {
        info,
        chunks: Object.assign(takes.get(info.id)?.chunks ?? [], { [index]: chunk }),
      });
    },
    remove: async (_score, id) => void takes.delete(id),
    read: (id) => readTake({ bytes: Buffer.concat(takes.get(id).chunks) }),
  };
  return store;
}

const SCRIPT = `
whenever ($x) { 1/3 dice (@rand_int(1000)) $x $NOW }
NOTE 60 1 one
  loop 0.7 { tick $RT_TEMPO } during [5#]
NOTE 62 2 two
  curve @grain 0.2s @action { fade $y } { $y { {0} 2 {1} } }
NOTE 64 6 three
NOTE 65 1 four
  antescofo::stop`;

const SCORE = {
  tempo: 97,
  items: [
    { type: 'loop', period: '2/3', items: [note('pulse', 0, 60.5, '1/2')] },
    { type: 'tempo', at: 3, bpm: 151, ramp: 2 },
    { type: 'curve', at: '1s', address: '/curve', grain: '130ms', points: line(0, 1, 5) },
    message('/bell', '1/7', { id: 'bell', standby: true }),
    { type: 'script', source: SCRIPT },
  ],
};

const input = fc
  .tuple(
    fc.constantFrom(
      { launch: 'bell' },
      { next: true },
      { back: true },
      { set: 'x', value: 2 },
      { tempo: 133.3 },
      { event: 'two' },
      { midi: [144, 70, 9], output: 'keys' },
    ),
    fc.constantFrom({}, {}, { quantize: 'beat' }, { delayMs: 123 }),
  )
  .map(([what, when]) => ({ input: { ...what, ...when } }));
const command = fc
  .constantFrom(
    ...['play', 'play', 'pause', 'panic', 'stop'].map((action) => ({ action })),
    { action: 'seek', from: '7/3' },
    { loop: { from: 1, to: '5/2' } },
    { loop: null },
    { speed: 1.7 },
    { follow: true },
    { follow: false },
    { click: true, countIn: 1 },
  )
  .map((command) => ({ command }));
const edit = fc
  .option(fc.nat(40).map((at) => ({ type: 'note', pitch: 50, at: `${at}/7`, duration: 2 })))
  .map((fields) => ({ edit: { items: [['added', fields]] } }));
const steps = fc.array(fc.tuple(fc.nat(900), fc.oneof(input, command, edit)), {
  minLength: 8,
  maxLength: 30,
});

test('every take of a room gives a new engine the same actions, with the same ids and dates', async () => {
  const property = fc.asyncProperty(steps, async (steps) => {
    const [clock, store] = [fakeClock(), memoryStore()];
    const room = new Room('s', { clock, log: silentLog, takes: { store, keep: 100 } });
    const [live, replayed] = [[], []];
    const into =
      (list, engine) =>
      ({ id, time, beat, effect }) => {
        if (engine().state !== 'stopped' || effect.kind !== 'release')
          list.push(`${id} ${time} ${beat} ${JSON.stringify(effect)}`);
      };
    const { outlet } = room.player.engine;
    const [send, note] = [outlet.send, into(live, () => room.player.engine)];
    outlet.send = (dated) => note(dated) ?? send(dated);
    room.edit(load(SCORE));
    room.transport({ action: 'play' });
    for (const [waitMs, step] of steps) {
      clock.advance(waitMs / 997);
      if (step.edit) room.edit(step.edit);
      else if (step.command) room.transport(step.command);
      else await room.inputs.receive(step.input).catch(() => {});
    }
    await room.close();
    for (const { id } of (await store.list()).reverse()) {
      const engine = new Engine({ send: into(replayed, () => engine), problem() {} });
      Array.from(retrace(engine, store.read(id)));
    }
    expect(live.length).toBeGreaterThan(0);
    expect(replayed).toEqual(live);
  });
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

test('while the disk fails the music plays on and says so, and the log is whole once it is back', async () => {
  const [clock, store] = [fakeClock(), memoryStore()];
  const room = new Room('s', { clock, log: silentLog, takes: { store, keep: 1 } });
  room.edit(load([message('/bell', 0, { id: 'bell', standby: true }), message('/odd', 0)]));
  room.edit({ items: [['spoilt', { type: 'note', pitch: 60n }]] });
  store.broken = true;
  room.transport({ action: 'play' });
  await room.inputs.receive({ launch: 'bell' });
  expect(await room.takes.list()).toEqual([]);
  expect(room.news.takeProblems()).toMatchObject([{ message: expect.stringMatching(/the disk is full/) }]);
  store.broken = false;
  const [{ id }] = await room.takes.list();
  expect([...replay(store.read(id))].map(({ address }) => address)).toEqual(['/odd', '/bell']);
});

test('a log that would pass the size of a file is cut at a whole line', async () => {
  const appended = [];
  const store = { append: async (_score, info) => void appended.push(info) };
  const info = { state: 'running', inputs: 0, bytes: LIMITS.fileBytes - 10 };
  const writer = new TakeWriter(info, { store, clock: fakeClock() });
  for (const seconds of [1, 2, 3]) writer.add({ json: { a: 1 }, seconds, counts: 'inputs' });
  await writer.flush();
  writer.add({ json: {}, seconds: 4, ends: true });
  await writer.flush();
  // The lines past the cut are stored to go on from, and are no part of what the take says that it holds.
  expect(appended).toEqual(
    Array(3).fill({ state: 'cut', cutAt: 1, inputs: 1, seconds: 1, bytes: LIMITS.fileBytes - 2 }),
  );
});

test.each([
  ['', /is empty/],
  ['{"items": []}', /not the log of a take/],
  ['{"take": 2}', /format 2/],
  ['HEAD\n{"at": 0.5, "call": "play"}', /at must be/],
  ['HEAD\n{"at": "1/0", "call": "play"}', /must be a fraction/],
  ['HEAD\n{"at": "0", "call": "constructor"}', /call must be one of/],
  ['HEAD\n{"at": "0", "call": "input", "input": {}}', /an input needs one of/],
  ['HEAD\n{"at": "2", "call": "play"}\n{"at": "1", "call": "stop"}', /dated before/],
])('the log %j is refused with its cause', (text, cause) => {
  const head = '{"take": 1, "score": "s", "started": "", "seed": 0, "lap": 0}';
  expect(() => readTake({ bytes: Buffer.from(text.replace('HEAD', head)) })).toThrow(cause);
});
