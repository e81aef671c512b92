import { LiveClient } from '@attacca/protocol';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { cluster, countingFor, expectWhole, listener, notesLeftOn } from './support/cluster.ts';
import { until } from './support/processes.ts';
import { TOKEN } from './support/server.ts';

/** A score that plays on two servers, with a stage that tries the playing one first. */
async function show({ stageVia = 'owner' } = {}) {
  const all = await cluster();
  await all.servers[0].api('PUT', '/s', countingFor(900));
  const owns = await all.servers[0].figure('playing{score="s"}');
  const ownerFirst = owns === undefined ? all.servers.toReversed() : all.servers;
  const heard = await listener(
    (stageVia === 'owner' ? ownerFirst : ownerFirst.toReversed()).map(({ url }) => url),
  );
  await all.servers[1].transport('s', { action: 'play' });
  await all.servers[0].api('POST', '/s/inputs', { set: 'add', value: 7, id: 'once' });
  await heard.playsOn(2);
  return { ...all, ...heard };
}

/** Stops, and checks that it was one unbroken take. */
async function expectUnbroken({ osc, steps, counts }, server) {
  expect((await server.api('POST', '/s/inputs', { set: 'add', value: 7, id: 'once' })).body.status).toBe(
    'repeated',
  );
  expect((await server.transport('s', { action: 'stop' })).state).toBe('stopped');
  await expect.poll(() => notesLeftOn(osc.midi())).toEqual([]);
  expectWhole(steps());
  expectWhole(counts().map(([count]) => count - 1));
  expect(counts().at(-1)[1]).toBe(7);
  expect((await server.api('GET', '/s/takes')).body).toMatchObject([{ state: 'ended', inputs: 1 }]);
}

const add = (server, id) => server.api('POST', '/s/items', { id, type: 'marker', label: id });
const has = async (server, id) => (await server.api('GET', `/s/items/${id}`)).status === 200;

describe('another server goes on with the take, and no action is lost or repeated, when the one that plays', () => {
  test('is killed; and so does a server that started during the take, when the second is told to stop', async () => {
    const playing = await show();
    const [owner, other] = await playing.covered();
    const editor = await other.editor('s');
    const performer = new LiveClient({
      servers: [owner.url, other.url],
      score: 's',
      token: TOKEN,
      connect: (url) => new WebSocket(url),
    });
    onTestFinished(() => performer.close());
    await performer.ready();
    expect((await add(other, 'before')).status).toBe(201);

    await owner.kill('SIGKILL');
    editor.doc.getMap('score').set('title', 'During');
    expect((await add(other, 'after')).status).toBe(201);
    expect(await performer.input({ set: 'add', value: 7, id: 'once', staleMs: 60_000 })).toEqual({
      status: 'repeated',
    });
    await playing.playsOn(22);
    await until(async () => (await other.api('GET', '/s')).body.title === 'During');
    expect(other.stderr.join('\n')).toMatch(/"warm":true/);

    await playing.restart(owner);
    const [second, third] = await playing.covered();
    expect(await second.kill()).toBe(0);
    await playing.playsOn(22);
    expect([await has(third, 'before'), await has(third, 'after')]).toEqual([true, true]);
    await expectUnbroken(playing, third);
  });

  test.each(['owner', 'other'])(
    'is frozen, with the stage on the %s server; awake, it does no harm',
    async (stageVia) => {
      const playing = await show({ stageVia });
      const [owner, other] = await playing.covered();
      owner.child.kill('SIGSTOP');
      const stale = add(owner, 'stale');
      await until(() => other.figure('playing{score="s"}'));
      await add(other, 'fresh');
      await playing.playsOn(15);
      owner.child.kill('SIGCONT');
      expect((await stale).status === 201).toBe(await has(other, 'stale'));
      await playing.covered();
      expect(await has(owner, 'fresh')).toBe(true);
      await expectUnbroken(playing, owner);
    },
  );

  test('is cut off from Redis, after a time on a slow link', async () => {
    const playing = await show();
    const [owner, other] = await playing.covered();
    owner.link.slow(60);
    expect((await add(other, 'slow')).status).toBe(201);
    await playing.playsOn(5);
    owner.link.cut();
    await until(async () => (await other.figure('stages{score="s"}')) === 1);
    // It sends its clients on to the server that has Redis.
    expect((await add(owner, 'cut')).status).toBe(201);
    await playing.playsOn(15);
    owner.link.slow(0);
    owner.link.mend();
    await playing.covered();
    expect([await has(other, 'slow'), await has(other, 'cut')]).toEqual([true, true]);
    await expectUnbroken(playing, owner);
  });
});

test('without Redis the music plays on, and an edit is acknowledged only once it is stored', async () => {
  const playing = await show();
  const [owner, other] = await playing.covered();
  await playing.redis.kill();
  const refused = await add(other, 'meanwhile');
  expect(refused).toMatchObject({
    status: 507,
    body: { detail: expect.stringContaining('could not be stored') },
  });
  await playing.playsOn(25);
  expect(await (await fetch(`${owner.url}/healthz`)).json()).toEqual({ status: 'ok', redis: 'lost' });

  await playing.redis.start();
  await until(async () => (await add(other, `probe${Math.random()}`)).status === 201);
  const [stillOwner, stillOther] = await playing.covered();
  await stillOwner.kill('SIGKILL');
  await playing.playsOn(22);
  expect(await has(stillOther, 'meanwhile')).toBe(true);
  await expectUnbroken(playing, stillOther);
});

test('an input that is answered while Redis is out of reach outlives its server', async () => {
  const playing = await show();
  const [owner, other] = await playing.covered();
  playing.redis.freeze();
  expect((await owner.api('POST', '/s/inputs', { set: 'add', value: 100 })).body.status).toBe('applied');
  await Promise.all([owner, playing.redis].map((each) => each.kill('SIGKILL')));
  await playing.redis.start();
  await until(() => other.figure('playing{score="s"}'));
  await playing.playsOn(25);
  expect(playing.counts().at(-1)[1]).toBe(107);
  expect((await other.api('GET', '/s/takes')).body).toMatchObject([{ state: 'running', inputs: 2 }]);

  const { token } = (await other.api('POST', '/s/tokens', { role: 'editor' })).body;
  const asEditor = { method: 'POST', headers: { authorization: `Bearer ${token}` }, body: '{}' };
  expect((await fetch(`${other.url}/cluster/lines`, asEditor)).status).toBe(403);
});
