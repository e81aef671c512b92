import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeSound } from '@attacca/formats';
import midiFile from 'midi-file';
import { expect, test } from 'vitest';
import { cue } from '../packages/core/src/testing/jobs.ts';
import { oscdump } from './support/oscdump.ts';
import { attacca, launchAttacca, scratchFolder, until } from './support/processes.ts';
import { redisServer } from './support/redis.ts';
import { serve, serveProcess } from './support/server.ts';
import { busyFor, workerProcess } from './support/workers.ts';

const FIGURE = 'examples/jobs/dynamic-score.json';
const linesOf = (text) =>
  `${text}`
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const compute = (id, code, more = {}) => ({ id, type: 'compute', due: 60, code, ...more });
const sending = (address) => `return [{ type: 'message', address: '${address}' }]`;

function scoreFile(items) {
  const path = join(scratchFolder(), 'score.json');
  writeFileSync(path, JSON.stringify({ format: 1, items }));
  return path;
}

/** What a server sends for the score "s", and how its jobs stand. */
async function watching(server) {
  const live = await server.socket('live', 's');
  live.send({ type: 'subscribe', topics: ['outputs', 'jobs'] });
  await until(() => live.of('jobs').length > 0);
  const report = () => live.of('jobs').at(-1);
  const job = (item) => report().jobs.findLast((each) => each.item === item);
  return {
    report,
    job,
    becomes: (item, state) => until(() => job(item)?.state === state),
    sent: () =>
      live.of('outputs').flatMap(({ actions }) => actions.flatMap(({ effect }) => effect.address ?? [])),
  };
}

test("Bouche and Bresson's dynamic score plays whole, with its third controller built by a worker while it plays", async () => {
  const { status, stdout } = attacca('trace', FIGURE);
  const traced = linesOf(stdout);
  const span = (address) => traced.filter((line) => line.address === address).map(({ time }) => time);
  const ends = (address) => [span(address)[0], span(address).at(-1), span(address).length];
  expect([status, ends('/c1'), ends('/c2'), ends('/c3')]).toEqual([0, [0, 4, 401], [1, 2, 101], [3, 4, 129]]);
  expect(traced.filter(({ sound }) => sound)).toMatchObject([{ time: 0.5, sound: 'chime.wav' }]);

  const [{ url }, dump] = await Promise.all([redisServer(), oscdump()]);
  const [server] = await Promise.all([serve({ redis: url, marginMs: 300 }), workerProcess(url)]);
  await server.api('PUT', '/s', readFileSync(FIGURE));
  await server.api('PUT', '/s/sounds/chime.wav', readFileSync('examples/jobs/chime.wav'));
  await server.stage('s', [`synth=${dump.device}`, `piano=${dump.device}`]);
  await server.transport('s', { action: 'play' });
  await until(() => dump.messages('/c3').length === 129 && dump.midi().length === 24);
  const values = (address) =>
    traced.filter((line) => line.address === address).map(({ args }) => expect.closeTo(args[0], 4));
  for (const address of ['/c2', '/c3'])
    expect(dump.messages(address).map(({ args }) => args[0])).toEqual(values(address));
  expect((await server.api('GET', '/s/jobs')).body.jobs).toMatchObject([
    { item: 'three', state: 'done', late: false, from: 6 },
  ]);
});

test('trace, export, render and play all run computes, and a trace depends on the seed alone', async () => {
  const code = 'return [{ type: "note", duration: 0.25, pitch: 40 + Math.floor(random() * 40) }]';
  const [path, out] = [
    scoreFile([compute('c', code, { due: 0.25, onLate: 'wait' })]),
    join(scratchFolder(), 'out'),
  ];
  const pitch = (seed) => linesOf(attacca('trace', path, '--seed', seed).stdout)[0].midi[1];
  const first = pitch('0');
  expect(pitch('1')).not.toBe(first);
  attacca('export', path, '--out', out);
  expect(midiFile.parseMidi(readFileSync(out)).tracks[1]).toContainEqual(
    expect.objectContaining({ type: 'noteOn', noteNumber: first }),
  );
  attacca('render', path, '--out', out, '--rate', '8000');
  const sounds = (await decodeSound(readFileSync(out))).channels[0].findIndex((sample) => sample !== 0);
  expect(sounds / 8000).toBeCloseTo(0.25, 2);
  const dump = await oscdump();
  expect(await launchAttacca(['play', path, '--out', `*=${dump.device}`]).exited).toBe(0);
  await expect.poll(dump.midi).toEqual([
    [144, first, 80],
    [128, first, 0],
  ]);
});

test('in a trace a throw names its line, an endless job is ended, and their fallbacks play', () => {
  const more = (due) => ({ due, fallback: [cue('/fallback')] });
  const stuck = 'Array.prototype.indexOf.call({ length: 2 ** 52 }, 1)';
  const { stdout, stderr } = attacca(
    'trace',
    scoreFile([
      compute('a', '\n\nnope()', more(1)),
      compute('b', stuck, { ...more(2), timeout: '200ms' }),
      compute('c', sending('/c')),
    ]),
  );
  expect(linesOf(stdout).map(({ time, address }) => `${time} ${address}`)).toEqual([
    '1 /fallback',
    '2 /fallback',
    '60 /c',
  ]);
  expect(stderr).toMatch(/^3:1: warning: compute "a": ReferenceError.*compute "b": it took longer/s);
  expect(attacca('trace', 'examples/jobs/variations.json')).toMatchObject({ status: 0, stderr: '' });
});

test('a take replays what its jobs returned, and does not run them again', async () => {
  const server = await serve();
  const source = 'whenever ($x) { got $x }\n$x := @compute("return Date.now() % 1e6")';
  const code = 'return [{ type: "message", address: "/at" + Date.now() }]';
  await server.api('PUT', '/s', {
    items: [compute('c', code, { due: 0, onLate: 'wait' }), { id: 'x', type: 'script', source }],
  });
  const { sent, becomes, job } = await watching(server);
  await server.transport('s', { action: 'play' });
  await Promise.all([becomes('c', 'done'), becomes('x', 'done'), until(() => sent().length > 0)]);
  await server.transport('s', { action: 'stop' });
  const replayed = linesOf(Buffer.from((await server.api('GET', '/s/takes/last/trace')).body));
  expect(replayed.flatMap(({ address }) => address ?? [])).toEqual(sent());
  expect(replayed.filter(({ to }) => to === 'got')).toHaveLength(1);
  expect((await server.api('GET', `/s/jobs/${job('c').id}`)).body.items).toEqual([
    { type: 'message', address: sent()[0] },
  ]);
  expect((await server.api('GET', '/s')).body.items).toHaveLength(2);
});

test('before playing, a short lead and a throw are warned of, and the lead that is offered does', async () => {
  const { api } = await serve();
  const items = [
    compute('slow', busyFor(300), { due: '100ms' }),
    compute('bad', '\nnope()', { at: 9 }),
    compute('fine', '', { at: 20 }),
  ];
  await api('PUT', '/s', { items });
  const problems = async () => (await api('GET', '/s/problems')).body;
  await expect.poll(problems).toMatchObject([
    { item: 'bad', line: 2 },
    { item: 'slow', message: expect.stringContaining('would do') },
  ]);
  const lead = (await api('GET', '/s/jobs')).body.leads.find(({ item }) => item === 'slow');
  expect(Number.parseFloat(lead.due)).toBeGreaterThan(450);
  await api('PATCH', '/s/items/slow', { due: lead.due });
  await api('PATCH', '/s/items/bad', { code: '' });
  await expect.poll(problems).toEqual([]);
  expect((await api('POST', '/s/preview', { id: 'fine', code: 'return 1' })).body.error).toContain(
    'a list of items',
  );
  expect((await api('POST', '/s/preview', { code: 5 })).status).toBe(400);
});

test('an import is a job of its room, with progress', async () => {
  const server = await serve();
  await server.api('PUT', '/s', { items: [] });
  const live = await server.socket('live', 's');
  live.send({ type: 'subscribe', topics: ['jobs'] });
  await until(() => live.of('jobs').length > 0);
  const items = Array.from({ length: 30_000 }, (_, at) => ({ type: 'note', at, pitch: 60 }));
  expect((await server.api('PUT', '/s', { items: [...items, { type: 'note' }] })).body.detail).toBe(
    'items[30000]: pitch is missing',
  );
  const seen = live.of('jobs').flatMap(({ jobs }) => jobs);
  expect(seen).toContainEqual(
    expect.objectContaining({ task: 'import', state: 'running', progress: expect.any(Number) }),
  );
});

test('the music plays on while a worker, then Redis, is killed in mid-job, and each result is applied once', async () => {
  const redis = await redisServer({ durable: true });
  const [server, first] = await Promise.all([serve({ redis: redis.url }), workerProcess(redis.url)]);
  const standby = { standby: true, due: 0, onLate: 'wait', timeout: '60s', fallback: [cue('/fallback')] };
  await server.api('PUT', '/s', { items: [{ type: 'loop', period: 0.1, items: [cue('/tick')] }] });
  const { sent, becomes, report } = await watching(server);
  await server.transport('s', { action: 'play' });
  const launch = async (id, code) => {
    await server.api('POST', '/s/items', compute(id, code, standby));
    await server.api('POST', '/s/inputs', { launch: id });
  };

  await launch('a', `${busyFor(700)} ${sending('/a')}`);
  await becomes('a', 'running');
  await first.kill('SIGKILL');
  await workerProcess(redis.url);
  await becomes('a', 'done');

  await launch('b', `${busyFor(3000)} ${sending('/b')}`);
  await becomes('b', 'running');
  await redis.kill();
  await becomes('b', 'failed');
  const ticks = sent().length;
  await until(() => sent().length > ticks + 3);
  expect(report().fault).toContain('cannot be reached');

  await redis.start();
  await until(() => !server.services.jobs.queue.fault);
  await launch('c', sending('/c'));
  await until(() => sent().includes('/c'));
  expect(sent().filter((address) => address !== '/tick')).toEqual(['/a', '/fallback', '/c']);
});

test('with --redis and --threads a server is its own worker, and it shuts down cleanly', async () => {
  const { url } = await redisServer();
  const server = await serveProcess({ args: ['--redis', url, '--threads', '1'] });
  await server.api('PUT', '/s', { items: [] });
  expect((await server.api('POST', '/s/preview', { code: sending('/a') })).body.items).toHaveLength(1);
  expect(await server.kill()).toBe(0);
  expect([attacca('worker').status, attacca('worker', '--redis', 'http://127.0.0.1').status]).toEqual([2, 2]);
});

test('check finds bad syntax without running the code, and a lead of nothing', () => {
  const items = [compute('a', 'for (;;);'), compute('b', '\nlet x = ;'), compute('c', '', { due: 0 })];
  const { status, stdout } = attacca('check', scoreFile(items), '--json');
  expect([status, JSON.parse(stdout).problems]).toMatchObject([
    1,
    [
      { severity: 'error', message: expect.stringContaining('"b", line 2: SyntaxError') },
      { severity: 'warning', item: 'c' },
    ],
  ]);
});

test('endless trials and previews hold up no job of a take', async () => {
  const server = await serve({ threads: 2 });
  const endless = compute('e', 'for (;;);', { timeout: '600s' });
  await server.api('PUT', '/other', { items: [endless] });
  await server.api('PUT', '/s', { items: [compute('c', sending('/c'), { due: 0, onLate: 'wait' })] });
  await until(() => server.services.threads.hasTrials);
  const left = new AbortController();
  const request = {
    method: 'POST',
    headers: { authorization: `Bearer ${server.token}` },
    signal: left.signal,
  };
  for (const id of 'ab')
    fetch(`${server.url}/api/v1/scores/other/preview`, {
      ...request,
      body: JSON.stringify({ ...endless, id }),
    }).catch(() => {});
  const { sent } = await watching(server);
  await server.transport('s', { action: 'play' });
  await expect.poll(sent).toEqual(['/c']);
  left.abort();
});
