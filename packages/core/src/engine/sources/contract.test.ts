// The laws that every source of actions obeys.
import { describe, expect, test } from 'vitest';
import { load, message, rig } from '../../testing/scores.ts';
import { take } from '../../testing/takes.ts';
import { beats } from '../../time/ratio.ts';

const asItems = ({ period, level }) => [
  message('/level', 0, { args: [level], chase: true }),
  { id: 'loop', type: 'loop', period, items: [message('/tick', 0.25, { id: 'tick' })] },
];

/** Each makes the item `it`, which sets `/level` as it starts, and then sends `/tick` a quarter beat into each period. */
const SOURCES = {
  'timeline items': (piece) => ({ id: 'it', type: 'group', items: asItems(piece) }),
  'items on an event': (piece) => ({ id: 'it', type: 'event', items: asItems(piece) }),
  'computed items': (piece) => ({ id: 'it', type: 'compute', code: 'code', args: asItems(piece) }),
  'a script': ({ period, level }) => ({
    id: 'it',
    type: 'script',
    source: `/level ${level}\nloop ${period} { 0.25 /tick }`,
  }),
};
const PIECE = { period: 1, level: 0.5 };
const outlet = { runJob: ({ args }) => ({ value: args }) };

describe.each(Object.keys(SOURCES))('%s', (name) => {
  const source = (piece = {}) => SOURCES[name]({ ...PIECE, ...piece });
  const follow = name === 'items on an event';

  function started(items, options = {}) {
    const made = rig(items, { outlet, ...options });
    made.act((engine) => engine.setFollow(follow));
    made.act((engine) => engine.play());
    if (follow) made.act((engine) => engine.input({ next: true }));
    const ticks = (until) => {
      made.runTo(until);
      return made.heard.filter(({ address }) => address === '/tick').map(({ time }) => time);
    };
    return { ...made, ticks };
  }

  test('are sent ahead, so a stalled link loses and delays nothing', () => {
    const made = started([source({ period: 0.5 })]);
    made.runTo(1);
    made.stall(1.2);
    expect(made.ticks(3)).toEqual([0.25, 0.75, 1.25, 1.75, 2.25, 2.75]);
    expect([made.playout.late, made.playout.dropped]).toEqual([0, 0]);
  });

  test('are chased from a mark: the level comes, the triggers do not, and the loop is in step', () => {
    const made = started([source()]);
    made.runTo(0.1);
    made.heard.length = 0;
    made.act((engine) => engine.seek(beats(10.5)));
    made.runTo(2);
    expect(made.lines()).toEqual(['0.1 /level 0.5', '0.85 /tick', '1.85 /tick']);
  });

  test('leave their levels in the record, for a stage that joins', () => {
    const made = started([source()]);
    made.runTo(2);
    const levels = made.engine.stateAtLine().levels.inOrder();
    expect(levels.filter(({ nature }) => nature !== 'trigger').map(({ effect }) => effect.args)).toEqual([
      [0.5],
    ]);
  });

  test('stop when they are unscheduled', () =>
    expect(started([source(), { type: 'change', at: 2.5, op: 'unschedule', target: 'it' }]).ticks(6)).toEqual(
      [0.25, 1.25, 2.25],
    ));

  test('stop when they are muted', () => {
    const made = started([source()]);
    made.runTo(1.5);
    made.edit('it', { muted: true });
    expect(made.ticks(4)).toEqual([0.25, 1.25]);
  });

  test('start over when they are launched again, since they never end', () => {
    const made = started([source()]);
    made.runTo(1.5);
    made.act((engine) => engine.input({ launch: 'it' }));
    if (follow) made.act((engine) => engine.input({ next: true }));
    expect(made.ticks(4)).toEqual([0.25, 1.25, 1.75, 2.75, 3.75]);
  });

  test('run at the tempo of the group around them', () =>
    expect(started([{ type: 'group', tempo: 120, items: [source()] }]).ticks(1.5)).toEqual([
      0.125, 0.625, 1.125,
    ]));

  test('keep clock time as clock time, and beats as beats, when the tempo changes', () => {
    const made = started([source({ period: '2s' })]);
    made.runTo(1);
    made.act((engine) => engine.input({ tempo: 30 }));
    expect(made.ticks(5)).toEqual([0.25, 2.5, 4.5]);
  });

  test('go on from a snapshot as if nothing had happened', () => {
    const [plain, restored] = [0, 1].map(() => take(load([source()]).items, { follow, outlet }));
    for (const it of [plain, restored]) {
      if (follow) it.call({ call: 'input', input: { next: true } });
      it.pass(150);
      if (it === restored) it.restore();
      it.pass(300);
    }
    expect([restored.lines, plain.lines.length]).toEqual([plain.lines, 6]);
  });

  test('are under way for the receipt of an edit that silences them', () => {
    const made = started([source()]);
    made.runTo(1.5);
    expect(made.edit('it', { muted: true })).toBe('partial');
  });
});

describe('the receipt for an edit', () => {
  const SOURCE = 'a 1\n1 b 1\ngroup { c 1\n3 d 1 }\nloop 1 { e 1 }\n4 f 1\nNOTE 60 9\nNOTE 62 1\ng 1';

  test.each([
    ['what is past', 'a 1', 'a 2', 'late'],
    ['what is to come', 'f 1', 'f 2', 'on-time'],
    ['the past of a running group', 'c 1', 'c 2', 'late'],
    ['the future of a running group', 'd 1', 'd 2', 'on-time'],
    ['a running loop', 'e 1', 'e 2', 'partial'],
    ['an event to come', 'g 1', 'g 2', 'on-time'],
    ['a past delay, which moves what is to come', '1 b', '1.5 b', 'partial'],
    ['a past action that is removed', 'a 1\n', '', 'late'],
    ['an action to come that is removed', '\ng 1', '', 'on-time'],
    ['a remark', 'a 1', 'a 1 ; so', 'on-time'],
    ['a version with an error, which is not applied', 'f 1', '}', 'late'],
  ])('to a script judges %s', (_, was, now, status) => {
    const made = rig([{ id: 's', type: 'script', source: SOURCE }]);
    made.act((engine) => engine.play());
    made.runTo(2.5);
    expect(made.edit('s', { source: SOURCE.replace(was, now) })).toBe(status);
  });

  test('to an item on an event goes by when it plays, and not by where it is written', () => {
    const items = [message('/a', 2, { id: 'played' }), message('/b', 5, { id: 'ahead' })];
    const made = rig([
      { type: 'event', items },
      { type: 'event', at: 1 },
    ]);
    made.act((engine) => engine.setFollow(true));
    made.act((engine) => engine.play());
    made.act((engine) => engine.input({ next: true }));
    made.runTo(3);
    expect(['played', 'ahead'].map((id) => made.edit(id, { args: [1] }))).toEqual(['late', 'on-time']);
  });
});
