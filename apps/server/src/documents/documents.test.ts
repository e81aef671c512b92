import { expect, test } from 'vitest';
import { fakeClock } from '../testing/fake-clock.ts';
import { roomsOver } from '../testing/rooms.ts';
import { Documents } from './documents.ts';

const json = (value) => Buffer.from(JSON.stringify(value));
const note = (id) => json({ id, type: 'note', pitch: 60 });

/** Rooms and documents on one thread, over a disk that the test can slow down or fill. */
function setUp() {
  const clock = fakeClock();
  const disk = { scores: new Map(), loads: 0, saves: 0, wait: Promise.resolve(), full: false };
  const store = {
    async load(id) {
      disk.loads++;
      await disk.wait;
      return disk.scores.get(id);
    },
    async save({ id }, { updates, deleted }, replace) {
      disk.saves++;
      await disk.wait;
      if (disk.full) throw new Error('database or disk is full');
      disk.scores.set(id, {
        updates: [...(replace ? [] : (disk.scores.get(id)?.updates ?? [])), ...updates],
        deleted,
      });
    },
  };
  const played = new Set();
  const host = {
    edit(id, edit) {
      for (const [item] of edit.items) played.add(item);
      return rooms.get(id).desk.edit(edit);
    },
    setExists: (id, exists) => Object.assign(rooms.get(id), { exists }),
    acknowledge() {},
    send() {},
    reportFault() {},
    withdrawFaults() {},
  };
  const documents = new Documents(store, host);
  const { rooms } = roomsOver(documents, clock);
  const stall = () => {
    let resume = () => {};
    disk.wait = new Promise((resolve) => {
      resume = resolve;
    });
    return resume;
  };
  const unload = async () => {
    clock.advance(31);
    await expect.poll(() => rooms.get('s')).toBeUndefined();
  };
  const ids = () =>
    rooms.use('s', () => JSON.parse(Buffer.from(documents.read('s'))).items.map(({ id }) => id));
  const created = rooms.use('s', () => documents.write('s', { bytes: json({ items: [] }) }, true), {
    mayBeNew: true,
  });
  const add = (id) => rooms.use('s', () => documents.addItem('s', note(id)));
  return created.then(() => ({ clock, disk, documents, rooms, played, stall, unload, ids, add }));
}

test('with a slow disk, joins, leaves and edits all meet one copy', async () => {
  const { disk, rooms, stall, unload, ids, add } = await setUp();
  await unload();
  const resume = stall();
  const work = [
    rooms.acquire('s').then(({ release }) => release()),
    add('a'),
    rooms.acquire('s').then(({ release }) => release()),
    add('b'),
  ];
  resume();
  await Promise.all(work);
  expect([disk.loads, await ids()]).toEqual([2, ['a', 'b']]);
});

test('with a slow disk, saves do not pile up, and no edit is acknowledged before its own', async () => {
  const { disk, played, stall, add } = await setUp();
  const [resume, before, answered] = [stall(), disk.saves, []];
  const work = [];
  for (let index = 0; index < 30; index++) {
    work.push(add(`n${index}`).then(() => answered.push(index)));
    await expect.poll(() => played.size, { interval: 1 }).toBe(index + 1);
  }
  expect(answered).toEqual([]);
  resume();
  await Promise.all(work);
  expect(disk.saves - before).toBeLessThanOrEqual(2);
});

test('a playing room is never unloaded', async () => {
  const { clock, rooms, unload } = await setUp();
  const room = await rooms.use('s', (each) => each.desk.transport({ action: 'play' }).then(() => each));
  clock.advance(100);
  expect(await rooms.use('s', (each) => each)).toBe(room);
  await room.desk.transport({ action: 'stop' });
  await unload();
});

test('a full disk gives a clear error, the edit plays, and it is stored when there is room', async () => {
  const { disk, played, unload, ids, add } = await setUp();
  disk.full = true;
  await expect(add('a')).rejects.toMatchObject({
    status: 507,
    message: expect.stringContaining('disk is full'),
  });
  expect(played).toContain('a');
  disk.full = false;
  await add('b');
  await unload();
  expect(await ids()).toEqual(['a', 'b']);
});

test('the log is compacted as it grows, and still opens whole', async () => {
  const { disk, documents, rooms, unload, add } = await setUp();
  await add('a');
  await rooms.use('s', () =>
    Promise.all(Array.from({ length: 2500 }, (_, at) => documents.patchItem('s', 'a', json({ at })))),
  );
  expect(disk.scores.get('s').updates.length).toBeLessThan(2000);
  await unload();
  expect(await rooms.use('s', () => documents.readItem('s', 'a').at)).toBe(2499);
});
