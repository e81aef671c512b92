import { createHash, randomBytes } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openStorage } from '../apps/server/src/storage/open-storage.ts';
import { scratchFolder } from './support/processes.ts';
import { redisServer } from './support/redis.ts';

const PLACES = {
  'a data folder': async () => ({ folder: scratchFolder() }),
  Redis: async () => ({ redis: (await redisServer()).url }),
};
const ODD = 'a:b "é" *🎹';
const bytes = (...values) => Uint8Array.from(values);
const summary = (id, more = {}) => ({
  id,
  title: undefined,
  items: 0,
  modified: '2026-01-01T00:00:00.000Z',
  ...more,
});
const take = (id, more = {}) => ({
  id,
  started: '',
  state: 'running',
  seconds: 0,
  inputs: 0,
  edits: 0,
  bytes: 0,
  ...more,
});

async function open(place) {
  const storage = await openStorage(place);
  onTestFinished(() => storage.documents.close());
  return storage;
}

describe.each(Object.keys(PLACES))('in %s', (name) => {
  const fresh = async () => open(await PLACES[name]());

  test('a document is its updates in order, until they are replaced, and a deleted one is kept unlisted', async () => {
    const { documents } = await fresh();
    expect(await documents.load(ODD)).toBeUndefined();
    await documents.save(summary(ODD), { updates: [bytes(0, 255), bytes(1)], deleted: false }, false);
    await documents.save(
      summary(ODD, { title: ODD, items: 2 }),
      { updates: [bytes(2)], deleted: false },
      false,
    );
    await documents.save(summary('Z'), { updates: [], deleted: false }, false);
    expect(await documents.load(ODD)).toEqual({
      updates: [bytes(0, 255), bytes(1), bytes(2)],
      deleted: false,
    });
    expect(await documents.list()).toEqual([summary('Z'), summary(ODD, { title: ODD, items: 2 })]);

    await documents.save(summary(ODD), { updates: [bytes(9)], deleted: true }, true);
    expect(await documents.load(ODD)).toEqual({ updates: [bytes(9)], deleted: true });
    expect([await documents.list(), (await documents.ids()).sort()]).toEqual([[summary('Z')], ['Z', ODD]]);
  });

  test('a snapshot is replaced whole, and keeps its score unless it is given another', async () => {
    const { snapshots } = await fresh();
    await snapshots.save(ODD, 'first');
    expect(await snapshots.load(ODD)).toBeUndefined();
    await snapshots.save(ODD, 'second', ODD);
    await snapshots.save(ODD, ODD);
    await snapshots.save('Z', 'other', 'items');
    expect(await snapshots.load(ODD)).toEqual({ state: ODD, items: ODD });
    await snapshots.remove(ODD);
    expect([await snapshots.load(ODD), await snapshots.load('Z')]).toEqual([
      undefined,
      { state: 'other', items: 'items' },
    ]);
  });

  test('tokens are listed oldest first, and removed only through their own score', async () => {
    const { tokens } = await fresh();
    const all = ['z', 'a', 'm'].map((id) => ({
      id,
      score: ODD,
      hash: id,
      role: 'viewer',
      created: '',
      name: id === 'a' ? ODD : undefined,
    }));
    for (const token of all) await tokens.add(token);
    expect(await tokens.all()).toEqual(all);
    expect([
      await tokens.remove('other', 'a'),
      await tokens.remove(ODD, 'a'),
      await tokens.remove(ODD, 'a'),
    ]).toEqual([false, true, false]);
    expect(await tokens.all()).toEqual([all[0], all[2]]);
  });

  test.each(['autoplay', 'resume'])('%s holds one value for each score', async (store) => {
    const records = (await fresh())[store];
    for (const stages of [1, 2]) await records.set(ODD, { stages });
    await records.set('gone', {});
    await records.set('gone', null);
    expect([await records.all(), await records.get(ODD), await records.get('gone')]).toEqual([
      [[ODD, { stages: 2 }]],
      { stages: 2 },
      undefined,
    ]);
  });

  test('takes are listed newest first, a chunk sent twice is there once, and a dropped one leaves a gap', async () => {
    const { takes } = await fresh();
    for (const id of ['z', 'a']) await takes.append(ODD, take(id), 0, bytes(0));
    for (const index of [1, 1, 2]) await takes.append(ODD, take('z', { bytes: index }), index, bytes(index));
    await takes.append(ODD, take('z', { state: 'cut', cutAt: 1 }), 3, bytes(), 1);
    expect(await takes.list(ODD)).toEqual([take('a'), take('z', { state: 'cut', cutAt: 1 })]);
    expect((await takes.chunks(ODD, 'z', 0, 9)).map(({ index }) => index)).toEqual([0, 2, 3]);
    expect(await takes.chunks(ODD, 'z', 1, 1)).toEqual([{ index: 2, bytes: bytes(2) }]);
    await takes.remove(ODD, 'z');
    expect([await takes.list(ODD), await takes.chunks(ODD, 'z', 0, 9), await takes.list('other')]).toEqual([
      [take('a')],
      [],
      [],
    ]);
  });

  test("versions go one by one or all at once, and leave another score's alone", async () => {
    const { versions } = await fresh();
    for (const score of [ODD, 'other'])
      for (const id of ['1', '2']) await versions.add(score, id, bytes(0, 200));
    await versions.remove(ODD, '1');
    expect([await versions.ids(ODD), await versions.load(ODD, '1'), await versions.load(ODD, '2')]).toEqual([
      ['2'],
      undefined,
      bytes(0, 200),
    ]);
    await versions.remove(ODD);
    expect([await versions.ids(ODD), (await versions.ids('other')).sort()]).toEqual([[], ['1', '2']]);
  });

  test('a sound is replaced by name, and its content goes with its last name', async () => {
    const { sounds } = await fresh();
    const long = randomBytes(1_300_000);
    const info = (name, hash) => ({ name, hash, bytes: 1, seconds: 1 });
    for (const score of [ODD, 'other', 'other']) await sounds.put(score, info(ODD, 'aa'), long, [0.5]);
    await sounds.put(ODD, info('b', 'bb'), bytes(1), []);
    await sounds.put(ODD, info('b', 'cc'), bytes(2), []);
    expect(await sounds.list(ODD)).toEqual([info(ODD, 'aa'), info('b', 'cc')]);
    await expect(sounds.bytes('bb')).rejects.toThrow();

    const digest = createHash('sha256').update(long).digest('hex');
    expect([await sounds.digest('aa'), (await sounds.digest('bb')) === digest]).toEqual([digest, false]);

    await sounds.remove(ODD);
    expect([await sounds.list(ODD), long.equals(await sounds.bytes('aa')), await sounds.peaks('aa')]).toEqual(
      [[], true, [0.5]],
    );
    await sounds.remove('other', ODD);
    await expect(sounds.bytes('aa')).rejects.toThrow();
  });
});

test('in Redis, a server that does not hold the lease on a score stores nothing of it', async () => {
  const { documents, takes, resume, snapshots } = await open({
    ...(await PLACES.Redis()),
    server: 'deposed',
  });
  const writes = [
    documents.save(summary('s'), { updates: [bytes(1)], deleted: false }, true),
    takes.append('s', take('t'), 0, bytes(1)),
    resume.set('s', {}),
    snapshots.save('s', 'state', 'items'),
  ];
  expect((await Promise.allSettled(writes)).map(({ reason }) => reason?.status)).toEqual([
    503, 503, 503, 503,
  ]);
  expect([await documents.ids(), await takes.list('s'), await resume.all()]).toEqual([[], [], []]);
});
