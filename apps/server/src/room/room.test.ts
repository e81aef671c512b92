import { expect, test } from 'vitest';
import { load, message, midi, note } from '../../../../packages/core/src/testing/scores.ts';
import { fakeClock, silentLog } from '../testing/fake-clock.ts';
import { Room } from './room.ts';

function roomWith(score, options = {}) {
  const clock = fakeClock();
  const room = new Room('s', { clock, log: silentLog, ...options });
  room.edit(load(score));
  const stage = (more = {}) => {
    const batches = [];
    const client = { send: (each) => each.type === 'batch' && batches.push(each) };
    const outputs = [{ name: '*', device: 'test', leadMs: 0 }];
    room.updateStage(client, {
      name: 'x',
      locked: true,
      roundTripMs: 0,
      slowTripMs: 0,
      clockErrorMs: 0,
      late: 0,
      dropped: 0,
      outputs,
      ...more,
    });
    return { client, batches, actions: () => batches.flatMap(({ actions }) => actions) };
  };
  return { clock, room, stage };
}

test('the margin rises at once to the slowest stage, comes down slowly as its link improves, and at once when it leaves', () => {
  const { clock, room, stage } = roomWith([message('/a', 9, { output: 'a' })]);
  stage({ slowTripMs: 2 });
  const outputs = [{ name: 'a', device: 'd', leadMs: 40 }];
  const slow = stage({ slowTripMs: 60, clockErrorMs: 1, outputs });
  expect(room.position().marginMs).toBe(106);
  room.updateStage(slow.client, { ...room.stages.list()[1], slowTripMs: 4 });
  clock.advance(1);
  expect(room.position().marginMs).toBe(86);
  room.leave(slow.client);
  expect(room.position().marginMs).toBe(7);
});

test('a pinned margin decides which edits are in time', () => {
  const { clock, room, stage } = roomWith([], { marginMs: 500 });
  stage({ slowTripMs: 900 });
  room.transport({ action: 'play' });
  clock.advance(2.52);
  expect(room.position()).toMatchObject({
    marginMs: 500,
    beat: expect.closeTo(2),
    line: expect.closeTo(2.5),
  });
  const add = (at) =>
    room.edit({ items: [[`at ${at}`, { type: 'note', pitch: 60, at, duration: 0.01 }]] }).status;
  expect([add(2.4), add(2.6)]).toEqual(['late', 'on-time']);
});

test('actions go out up to the horizon, only to stages that serve their output, and a pause withdraws them', () => {
  const { room, stage } = roomWith([
    message('/near', 1.9),
    message('/far', 2.5),
    message('/other', 1, { output: 'lights' }),
  ]);
  const { actions, batches } = stage({ outputs: [{ name: 'main', device: 'd', leadMs: 0 }] });
  room.transport({ action: 'play' });
  expect(actions().map(({ effect }) => effect.address)).toEqual(['/near']);
  room.transport({ action: 'pause' });
  expect(batches.flatMap(({ withdrawn }) => withdrawn)).toContain(actions()[0].id);
});

test('a stage that joins late gets the programs so far and the same dates as the others', () => {
  const { clock, room, stage } = roomWith([midi('p', 0, 192, 9), note('n', 6)]);
  const early = stage();
  room.transport({ action: 'play' });
  clock.advance(5);
  const late = stage();
  const onset = ({ actions }) => actions().find(({ effect }) => effect.kind === 'note-on');
  expect(late.actions()[0].effect.bytes).toEqual([192, 9]);
  expect(onset(late)).toEqual(onset(early));
});

test('whoever joins after a change of meter is shown the same bar', () => {
  const { clock, room } = roomWith([{ type: 'tempo', at: 4, meter: '3/4' }]);
  const [early, late] = [[], []];
  room.news.feed.subscribe({ send: (each) => early.push(each) }, ['position']);
  room.transport({ action: 'play' });
  clock.advance(11);
  room.news.feed.subscribe({ send: (each) => late.push(each) }, ['position']);
  for (const seen of [early, late]) expect(seen.at(-1)).toMatchObject({ bar: 4, meter: [3, 4] });
});

test("a rehearsal loop's first action is sent well ahead on every pass, a period apart", () => {
  const { clock, room, stage } = roomWith([message('/a', 0)]);
  const leads = [];
  const { client } = stage();
  client.send = ({ actions }) =>
    leads.push(
      ...actions.filter(({ effect }) => effect.address).map(({ time }) => [time, time - clock.now()]),
    );
  room.transport({ action: 'play', loop: { from: 0, to: 1 } });
  clock.advance(3.5);
  expect(leads.map(([time]) => +(time - leads[0][0]).toFixed(6))).toEqual([0, 1, 2, 3, 4, 5]);
  for (const [, lead] of leads.slice(2)) expect(lead).toBeGreaterThan(1.9);
});

test('a faulty command changes nothing', () => {
  const { room } = roomWith([]);
  room.transport({ action: 'play' });
  expect(() => room.transport({ action: 'seek', from: 'nowhere', speed: 2 })).toThrow(/nowhere/);
  expect(() => room.transport({ action: 'stop', loop: { from: 2, to: 1 } })).toThrow(/a loop must end/);
  expect(room.position()).toMatchObject({ state: 'playing', speed: 1, loop: null });
});
