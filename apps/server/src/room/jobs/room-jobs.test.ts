import { Engine, parseTakeEntry, retrace } from '@attacca/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compute, cue } from '../../../../../packages/core/src/testing/jobs.ts';
import { load, note } from '../../../../../packages/core/src/testing/scores.ts';
import { fakeClock, silentLog } from '../../testing/fake-clock.ts';
import { Room } from '../room.ts';
import { Durations } from './durations.ts';

/** A playing room whose queue the test serves. `log` gathers what its take would hold. */
function playing(score) {
  const [clock, queued, log] = [fakeClock(), [], []];
  const queue = {
    workers: 0,
    warm: async () => {},
    submit(order, deadline, watcher) {
      const job = { order, deadline, watcher };
      const cancel = () => void (queued.includes(job) && queued.splice(queued.indexOf(job), 1));
      queued.push(Object.assign(job, { cancel }));
      return { cancel, redate: (moved) => Object.assign(job, { deadline: moved }) };
    },
  };
  const room = new Room('s', {
    clock,
    log: silentLog,
    jobs: { queue, durations: new Durations(), trials: new Set() },
  });
  room.takes.log = (call, at) =>
    log.push(parseTakeEntry(JSON.parse(JSON.stringify({ at: `${at}`, ...call }))));
  room.edit(load(score));
  return { room, clock, queued, log };
}

test("a job's deadline in the queue follows its item and the tempo", async () => {
  const { room, clock, queued } = playing([compute({ at: 0, due: 8 })]);
  const left = () => queued[0].deadline - clock.now();
  room.transport({ action: 'play' });
  expect(left()).toBeCloseTo(8, 1);
  room.edit({ items: [['c', compute({ at: 0, due: 4 })]] });
  expect(left()).toBeCloseTo(4, 1);
  await room.inputs.receive({ tempo: 120 });
  expect(left()).toBeCloseTo(2, 1);
  room.transport({ action: 'stop' });
  expect(queued).toEqual([]);
});

test('whenever results come, the log gives a new engine the same actions and the same open jobs', () => {
  const score = [
    { type: 'loop', period: 1.5, items: [compute({ id: 'd', at: 0, due: 1, onLate: 'wait' })] },
    compute(),
    { type: 'script', source: 'whenever ($x) { _ := @play_items($x) }\nloop 2 { $x := @compute("a") }' },
  ];
  const value = [note('n', '1/3'), cue('/a'), compute({ at: 0, due: 0.5, onLate: 'join' })];
  const STEPS = [
    ...Array(3).fill(({ queued }, n) => {
      const job = queued[n % queued.length];
      job?.cancel();
      job?.watcher.ended(n === 0 ? { error: 'no' } : { value });
    }),
    ({ room }, n) => room.edit({ items: [['c', compute({ at: n, code: `${n % 2}` })]] }),
    ({ room }, n) => room.transport({ action: 'play', from: n }),
    ({ room }, n) => room.transport({ action: n % 2 ? 'play' : 'pause' }),
  ];
  const steps = fc.array(fc.tuple(fc.nat(900), fc.nat(STEPS.length - 1), fc.nat(5)), {
    minLength: 8,
    maxLength: 25,
  });
  const property = fc.property(steps, (drawn) => {
    const take = playing(score);
    const { room, clock, queued, log } = take;
    const { engine } = room.player;
    const [live, replayed] = [[], []];
    const into =
      (list) =>
      ({ id, time, effect }) =>
        void list.push(`${id} ${time} ${JSON.stringify(effect)}`);
    const { send } = engine.outlet;
    engine.outlet.send = (dated) => into(live)(dated) ?? send(dated);
    room.transport({ action: 'play' });
    for (const [waitMs, kind, n] of drawn) {
      clock.advance(waitMs / 997);
      STEPS[kind](take, n);
    }
    room.player.atLine(() => room.player.call({ call: 'advance' }));
    const other = new Engine({ send: into(replayed), problem() {} });
    Array.from(retrace(other, { header: { seed: engine.seed, lap: 0 }, entries: log }));
    expect(replayed).toEqual(live);
    expect(other.openJobs).toEqual(engine.openJobs);
    expect(queued.map(({ order }) => order)).toEqual(engine.openJobs.map(({ order }) => order));
  });
  fc.assert(property, { seed: 1, numRuns: 80 });
});
