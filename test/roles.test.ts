import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as Y from 'yjs';
import { ROUTES } from '../apps/server/src/http/routes.ts';
import { LIVE_RULES } from '../apps/server/src/sockets/live-messages.ts';
import { note } from '../packages/core/src/testing/scores.ts';
import { until } from './support/processes.ts';
import { clientOf, serve, serveProcess, TOKEN } from './support/server.ts';

/** Written out here, so that a slip in the server's own table fails. */
const MAY = {
  owner: 'read edit transport input stage manage',
  editor: 'read edit transport input',
  conductor: 'read transport input',
  performer: 'read input',
  stage: 'read input stage',
  viewer: 'read',
};
const allows = (role, needs) => MAY[role].split(' ').includes(needs);
const ROLES = Object.keys(MAY);

async function setUp(server, role) {
  for (const id of ['s', 'other']) await server.api('PUT', `/${id}`, { items: [note('n', 0)] });
  const made = role === 'owner' ? { token: TOKEN } : (await server.api('POST', '/s/tokens', { role })).body;
  return { server, made, holder: clientOf(server.url, made.token) };
}

const statusOf = async ({ url, token }, { method, url: path }, score) =>
  (
    await fetch(url + path.replace(':id', score).replace(/:\w+/g, 'none'), {
      method,
      headers: token ? { authorization: `Bearer ${token}` } : {},
    })
  ).status;

test('whatever changes something needs more than the right to read', () => {
  const needs = Object.fromEntries(
    ROUTES.map(({ method, url, needs }) => [`${method} ${url.replace('/api/v1/scores/:id', 'S')}`, needs]),
  );
  expect(ROUTES.filter(({ method, needs }) => method !== 'GET' && needs === 'read')).toEqual([]);
  expect(needs).toMatchObject({
    'PUT S': 'edit',
    'DELETE S': 'manage',
    'POST S/items': 'edit',
    'PATCH S/items/:item': 'edit',
    'DELETE S/items/:item': 'edit',
    'POST S/transport': 'transport',
    'POST S/inputs': 'input',
    'GET S/tokens': 'manage',
    'POST S/tokens': 'manage',
    'DELETE S/tokens/:tokenId': 'manage',
    'GET /metrics': 'manage',
  });
  expect(LIVE_RULES).toMatchObject({
    stage: { needs: 'stage' },
    transport: { needs: 'transport' },
    input: { needs: 'input' },
    add: { needs: 'edit' },
    patch: { needs: 'edit' },
    remove: { needs: 'edit' },
  });
});

test('no route answers without a token', async () => {
  const { url } = await serve();
  for (const route of ROUTES) expect(await statusOf({ url }, route, 's'), route.summary).toBe(401);
});

test.each(ROLES)('the %s has its routes, messages and Yjs updates, and no others', async (role) => {
  const { server, holder } = await setUp(await serve(), role);
  const live = await holder.socket('live', 's');
  for (const [type, { needs }] of Object.entries(LIVE_RULES)) {
    live.send({ type, ref: type });
    await until(() => live.messages.some(({ ref }) => ref === type));
    expect(live.messages.find(({ ref }) => ref === type).status, type).toBe(allows(role, needs) ? 400 : 403);
  }

  // One edit made offline, which travels in the handshake, and one made online.
  const [doc, marker] = [new Y.Doc(), () => new Y.Map([['type', 'group']])];
  doc.getMap('items').set('offline', marker());
  const [witness, { items, provider }] = [await server.editor('s'), await holder.editor('s', doc)];
  expect(items.has('n')).toBe(true);
  items.set('online', marker());
  provider.awareness.setLocalState({ done: true });
  await until(() => [...witness.provider.awareness.getStates().values()].some(({ done }) => done));
  expect((await server.api('GET', '/s')).body.items).toHaveLength(allows(role, 'edit') ? 3 : 1);

  expect((await holder.api('GET', '')).body).toHaveLength(role === 'owner' ? 2 : 1);
  for (const route of ROUTES) {
    const status = await statusOf(holder, route, 's');
    if (allows(role, route.needs)) expect([200, 201, 204, 400, 404, 409], route.summary).toContain(status);
    else expect(status, route.summary).toBe(403);
    if (role !== 'owner' && route.url.includes(':id'))
      expect(await statusOf(holder, route, 'other'), route.summary).toBe(403);
  }
  for (const kind of role === 'owner' ? [] : ['live', 'sync'])
    await expect(holder.socket(kind, 'other')).rejects.toThrow('403');
});

describe('a token', () => {
  test('that is revoked loses its open sockets at once, and others keep theirs', async () => {
    const { server, made, holder } = await setUp(await serve(), 'editor');
    const sockets = [await holder.socket('live', 's'), await holder.socket('sync', 's')];
    const bystander = await server.socket('live', 's');
    expect((await server.api('GET', '/s/tokens')).body).toEqual([
      { id: made.id, role: 'editor', created: made.created, sockets: 2 },
    ]);
    // A client that ignores the closing frame must not be heard either.
    sockets[0].ws.pause();
    expect((await server.api('DELETE', `/s/tokens/${made.id}`)).status).toBe(204);
    sockets[0].send({ type: 'transport', action: 'play' });
    sockets[0].ws.resume();
    for (const { closed } of sockets) expect((await closed).code).toBe(4401);
    expect((await holder.api('GET', '/s')).status).toBe(401);
    expect([(await server.transport('s')).state, bystander.ws.readyState]).toEqual(['stopped', 1]);
  });

  test('does not open a new score of the same id', async () => {
    const { server, holder } = await setUp(await serve(), 'editor');
    await server.api('DELETE', '/s');
    await server.api('PUT', '/s', { items: [] });
    expect((await holder.api('GET', '/s')).status).toBe(401);
  });

  test('outlives a restart, and is neither stored nor logged', async () => {
    const { server, made, holder } = await setUp(await serveProcess({ args: ['--log', 'debug'] }), 'viewer');
    await holder.socket('live', 's');
    await expect(holder.socket('live', 'other')).rejects.toThrow('403');
    await fetch(`${server.url}/nowhere?token=${made.token}`);
    await server.kill();
    expect(server.stderr.map((line) => JSON.parse(line))).toContainEqual(
      expect.objectContaining({ level: 'info', msg: 'a socket opened', tokenId: made.id, score: 's' }),
    );
    const kept = readdirSync(server.data, { recursive: true, withFileTypes: true })
      .filter((each) => each.isFile())
      .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'));
    for (const secret of [made.token, TOKEN])
      expect([...kept, ...server.stderr].join()).not.toContain(secret);
    const { url } = await serve({ data: server.data });
    expect((await clientOf(url, made.token).api('GET', '/s')).status).toBe(200);
  });
});
