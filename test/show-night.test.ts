import { mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { LIMITS } from '@attacca/core';
import { writeWav } from '@attacca/formats';
import { expect, test } from 'vitest';
import { message } from '../packages/core/src/testing/scores.ts';
import { script } from '../packages/core/src/testing/scripts.ts';
import { attacca, launchAttacca, scratchFolder, until } from './support/processes.ts';
import { serve, serveProcess, TOKEN } from './support/server.ts';

const wavOf = (level) => writeWav({ rate: 8000, channels: [new Float32Array(800).fill(level)] });
const SCORE = { items: [{ id: 'a', type: 'sound', asset: 'été.wav' }] };
const [COMPOSED, APART] = ['NFC', 'NFD'].map((form) => 'été.wav'.normalize(form));

test('the show lock holds everything that is kept with a score, and nothing that only plays it', async () => {
  const { api, transport } = await serve();
  await api('PUT', '/s', SCORE);
  await api('PUT', '/s/sounds/a.wav', wavOf(0.1));
  const version = (await api('POST', '/s/versions', { name: 'v' })).body.id;
  for (const action of ['play', 'stop']) await transport('s', { action });
  await api('PUT', '/s/lock', { locked: true });
  const changes = [
    ['PUT', '/s/sounds/a.wav', wavOf(0.2)],
    ['DELETE', '/s/sounds/a.wav'],
    ['PUT', '/s/autoplay', {}],
    ['DELETE', '/s/autoplay'],
    ['POST', '/s/versions', { name: 'w' }],
    ['POST', `/s/versions/${version}/restore`],
    ['DELETE', `/s/versions/${version}`],
    ['DELETE', '/s/takes/last'],
    ['PUT', '/s', SCORE],
    ['DELETE', '/s'],
  ];
  for (const change of changes) expect((await api(...change)).status, `${change[0]} ${change[1]}`).toBe(423);
  expect((await api('POST', '/s/preview', { code: 'return []' })).status).toBe(200);
  expect((await transport('s', { action: 'play' })).state).toBe('playing');
});

test('a name with an accent is one name, composed or not: for an upload, a sound beside a score and an included file', async () => {
  const { api } = await serve();
  const files = { ['défs.asco'.normalize('NFD')]: '' };
  await api('PUT', '/s', { items: [...SCORE.items, script('@insert "défs.asco"', { files })] });
  await api('PUT', `/s/sounds/${APART}`, wavOf(0.1));
  expect((await api('GET', '/s/problems')).body).toEqual([]);
  const { hash } = (await api('PUT', `/s/sounds/${COMPOSED}`, wavOf(0.2))).body;
  expect((await api('GET', '/s/sounds')).body).toMatchObject([{ hash }]);

  const folder = scratchFolder();
  writeFileSync(join(folder, APART), wavOf(0.1));
  writeFileSync(join(folder, 'score.json'), JSON.stringify(SCORE));
  expect(attacca('render', join(folder, 'score.json'), '--out', join(folder, 'out.wav')).status).toBe(0);
});

test('after a power cut, a damaged sound is a problem until it is uploaded again, and an empty database is refused', async () => {
  const first = await serve();
  const { data } = first;
  await first.api('PUT', '/s', SCORE);
  const { hash } = (await first.api('PUT', `/s/sounds/${COMPOSED}`, wavOf(0.1))).body;
  await first.close();
  const path = join(data, 'sounds', hash);
  writeFileSync(path, readFileSync(path).fill(0, 100));
  const { api, close } = await serve({ data });
  expect((await api('GET', '/s/problems')).body).toMatchObject([
    { item: 'a', message: expect.stringMatching(/"été.wav" is damaged/) },
  ]);
  await api('PUT', `/s/sounds/${COMPOSED}`, wavOf(0.1));
  expect((await api('GET', '/s/problems')).body).toEqual([]);
  await close();

  const database = join(scratchFolder(), 'attacca.db');
  const start = () => serveProcess({ data: join(database, '..') });
  writeFileSync(database, Buffer.alloc(8192));
  await expect(start()).rejects.toThrow(/attacca.db: it is damaged; restore the folder from a backup/);
  truncateSync(database);
  await expect(start()).rejects.toThrow(/attacca.db: it is empty/);
});

test('a data folder that cannot be written is named, with what to do', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'file'), '');
  await expect(serveProcess({ data: join(folder, 'file', 'data') })).rejects.toThrow(
    /a file stands where .* --data/,
  );
  mkdirSync(join(folder, 'attacca.db'));
  await expect(serveProcess({ data: folder })).rejects.toThrow(
    /may not write there; choose another folder with --data/,
  );
});

test('a stage says in plain words what is wrong with its output, its score and its address', async () => {
  const { api, url } = await serve();
  await api('PUT', '/s', { items: [message('/a', 0, { output: 'piano' })] });
  const { token } = (await api('POST', '/s/tokens', { role: 'stage' })).body;
  const cases = [
    [url, 's', 'did you mean "piano"?'],
    [url, 'typo', 'this token is for another score than "typo"; check --score'],
    [url.replace('http', 'https'), 's', 'the server does not use TLS; write its address with http://'],
  ];
  for (const [address, score, said] of cases) {
    const stage = launchAttacca([
      'stage',
      address,
      '--score',
      score,
      '--token',
      token,
      '--out',
      'paino=osc://127.0.0.1:9',
    ]);
    await expect.poll(() => stage.stderr.join('\n')).toContain(said);
    await stage.kill();
  }
});

test.each([
  ['says its length', { 'content-length': LIMITS.fileBytes + 2 ** 24 }],
  ['does not', {}],
])('a client that %s, and sends all of a body that is too large, reads a 413', async (_, headers) => {
  const { url } = await serveProcess();
  const faults = [];
  const sending = request(`${url}/api/v1/scores/s`, {
    method: 'PUT',
    headers: { authorization: `Bearer ${TOKEN}`, ...headers },
  });
  let status = 0;
  sending
    .on('error', ({ code }) => faults.push(code))
    .on('response', (answer) => {
      status = answer.resume().statusCode;
    });
  await new Promise((resolve) =>
    sending.end(Buffer.alloc(LIMITS.fileBytes + 2 ** 24), resolve).on('close', resolve),
  );
  await until(() => status || faults.length);
  expect([status, faults]).toEqual([413, []]);
});
