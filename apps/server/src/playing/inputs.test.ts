import { describe, expect, test } from 'vitest';
import { load, message } from '../../../../packages/core/src/testing/scores.ts';
import { seededRandom } from '../../../../packages/protocol/src/testing/jittery-link.ts';
import { Room } from '../room/room.ts';
import { fakeClock, silentLog } from '../testing/fake-clock.ts';

const REPORT = {
  name: 'x',
  locked: true,
  roundTripMs: 0,
  slowTripMs: 0,
  clockErrorMs: 0,
  late: 0,
  dropped: 0,
};

/** A playing room, with a stage that keeps what it holds as a real one does. */
function playing(items = [], output = '*', command = {}) {
  const clock = fakeClock();
  const room = new Room('s', { clock, log: silentLog });
  room.edit(load([message('/bell', 0, { id: 'bell', standby: true }), ...items]));
  const [held, batches] = [new Map(), []];
  const send = (batch) => {
    batches.push(batch);
    for (const id of batch.withdrawn) held.delete(id);
    for (const action of batch.actions) held.set(action.id, action);
  };
  room.updateStage({ send }, { ...REPORT, outputs: [{ name: output, device: 'd', leadMs: 0 }] });
  room.transport({ action: 'play', ...command });
  const start = clock.now() + 0.025;
  const actions = (kind) =>
    [...held.values()].filter(({ effect }) => effect.kind === kind).sort((a, b) => a.time - b.time);
  const listener = (topics, after = undefined) => {
    const heard = [];
    room.news.feed.subscribe({ send: (each) => heard.push(each) }, topics, after);
    return heard;
  };
  return { clock, room, start, actions, batches, listener };
}

describe('an input', () => {
  test('with a constant delay keeps its rhythm to the microsecond, however it is held up', async () => {
    const { clock, room, actions } = playing();
    const random = seededRandom(1);
    const stamps = Array.from({ length: 50 }, (_, index) => clock.now() + 1 + index / 7);
    for (const stamp of stamps) {
      clock.advance(stamp + 0.02 + 0.04 * random() - clock.now());
      expect((await room.inputs.receive({ launch: 'bell', stamp, delayMs: 80 })).lateMs).toBeUndefined();
    }
    clock.advance(1);
    expect(actions('osc').map(({ time }) => time)).toEqual(
      stamps.map((stamp) => expect.closeTo(stamp + 0.08, 5)),
    );
  });

  test('that misses its delay acts at once and says by how much; a stale one is dropped, unless it ends a note', async () => {
    const { clock, room, actions } = playing();
    clock.advance(5);
    const ago = (seconds, more) => room.inputs.receive({ stamp: clock.now() - seconds, ...more });
    expect(await ago(0.1, { launch: 'bell', delayMs: 80 })).toMatchObject({ status: 'applied', lateMs: 25 });
    expect(await ago(1.5, { launch: 'bell' })).toEqual({ status: 'stale', lateMs: 1500 });
    expect((await ago(1.5, { midi: [128, 60, 0] })).status).toBe('applied');
    await expect(ago(-60, { launch: 'bell' })).rejects.toThrow(/in the future/);
    expect(actions('osc')).toHaveLength(1);
  });

  test('that was refused has not used up its id', async () => {
    const { room } = playing();
    await expect(room.inputs.receive({ launch: 'gone', id: 1 })).rejects.toThrow(/no item/);
    for (const status of ['applied', 'repeated'])
      expect((await room.inputs.receive({ launch: 'bell', id: 1 })).status).toBe(status);
  });

  test('for the next bar is heard on the bar line', async () => {
    const { clock, room, start, actions } = playing();
    clock.advance(1);
    await room.inputs.receive({ launch: 'bell', quantize: 'bar' });
    clock.advance(3);
    expect(actions('osc')[0].time).toBeCloseTo(start + 4, 5);
  });

  test('in a crowd shares its batch with others, under a wider margin', async () => {
    const { clock, room, actions, batches } = playing();
    const answers = [];
    for (let count = 0; count < 4000; count++) {
      answers.push(room.inputs.receive({ launch: 'bell' }));
      clock.advance(1 / 4000);
    }
    expect(room.position().marginMs).toBeGreaterThan(30);
    clock.advance(5);
    await Promise.all(answers);
    expect([actions('osc').length, batches.length < 300, room.position().marginMs]).toEqual([4000, true, 5]);
  });

  test('of a keyboard whose link is lost is let go, after its delayed start', async () => {
    const { clock, room, actions } = playing();
    const client = { send() {} };
    await room.inputs.receive({ midi: [144, 60, 80], output: 'piano', delayMs: 500 }, client);
    room.leave(client);
    clock.advance(1);
    expect(actions('midi').map(({ effect }) => effect.bytes.join())).toEqual(['144,60,80', '128,60,0']);
  });
});

describe('a listener', () => {
  const events = (count) => Array.from({ length: count }, (_, at) => ({ type: 'event', at: at / 1000 }));

  test('that comes back gets just what it missed, or is told that some is lost', () => {
    const { clock, listener } = playing(events(5000));
    clock.advance(1);
    const first = listener(['events']);
    clock.advance(1);
    const missed = listener(['events'], first[100].seq);
    expect(missed).toEqual([
      ...first.slice(101),
      { type: 'subscribed', seq: expect.any(Number), complete: true },
    ]);
    clock.advance(4);
    expect(listener(['events'], first[0].seq - 900).at(-1).complete).toBe(false);
    expect(listener(['events'], first.at(-1).seq).at(-1).complete).toBe(true);
  });

  test('gets the last value of a variable, however fast it changes', async () => {
    const { clock, room, listener } = playing([
      { type: 'script', source: 'whenever ($watched) { print 1 }' },
    ]);
    const heard = listener(['variables']);
    for (let value = 1; value <= 10; value++) await room.inputs.receive({ set: 'x', value });
    clock.advance(1);
    expect(heard.slice(1)).toMatchObject([
      { all: true, values: { watched: null } },
      { values: { x: 1 } },
      { values: { x: 10 } },
    ]);
  });
});

describe('MIDI clock', () => {
  const pulsesOf = ({ actions, start }) =>
    actions('pulse').map(({ time, effect }) => [effect.pulse, time - start]);

  test('has each pulse once, on its beat, through a change of tempo', async () => {
    const rig = playing([], '*clock');
    rig.clock.advance(1.02);
    await rig.room.inputs.receive({ tempo: 120 });
    const expected = Array.from({ length: 72 }, (_, pulse) => [
      pulse,
      expect.closeTo(pulse <= 24 ? pulse / 24 : 0.5 + pulse / 48, 4),
    ]);
    expect(pulsesOf(rig).slice(0, 72)).toEqual(expected);
  });

  test('starts again at each turn of a loop, and is withdrawn by a stop', () => {
    const rig = playing([], '*clock', { loop: { from: 0, to: 1 } });
    rig.clock.advance(2.5);
    rig.room.transport({ action: 'stop' });
    expect(pulsesOf(rig)).toEqual(
      Array.from({ length: 60 }, (_, index) => [index % 24, expect.closeTo(index / 24, 4)]),
    );
  });

  test('waits with the score for an event, and goes on from there', async () => {
    const rig = playing([{ type: 'event', at: 1 }], '*clock', { follow: true });
    rig.clock.advance(5);
    expect(pulsesOf(rig)).toHaveLength(24);
    await rig.room.inputs.receive({ next: true });
    expect(
      pulsesOf(rig)
        .slice(0, 48)
        .map(([pulse]) => pulse),
    ).toEqual([...Array(48).keys()]);
  });
});
