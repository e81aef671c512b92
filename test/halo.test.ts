import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeSound, writeWav } from '@attacca/formats';
import { expect, test } from 'vitest';
import { peak, RATE, signal, sine, strength } from '../packages/audio/src/testing/graphs.ts';
import { accessibilityFaults, browser } from './support/browser.ts';
import { jack } from './support/jack.ts';
import { attacca, scratchFolder, until } from './support/processes.ts';
import { clicksIn, record } from './support/recording.ts';
import { serveProcess, TOKEN } from './support/server.ts';

const example = (name) => fileURLToPath(new URL(`../examples/halo/${name}`, import.meta.url));
const openPage = browser(['--use-fake-device-for-media-stream', '--use-fake-ui-for-media-stream']);

/** The sampler's strikes, in seconds. */
const STRIKES = [0, 2, 2 + 2 / 3, 3, 5, 5.5, 6, 9].map((beat) => (beat * 60) / 80);
const mono = ({ rate, channels: [left, right] }) => ({
  rate,
  channels: [left.map((sample, at) => sample + right[at])],
});

async function served(args = []) {
  const server = await serveProcess({ args });
  await server.api('PUT', '/halo?name=halo.asco', readFileSync(example('halo.asco')));
  await server.api('PUT', '/halo/sounds/clave.wav', readFileSync(example('clave.wav')));
  return server;
}

test('Halo renders offline: strikes on their samples, the input harmonized, then shifted', async () => {
  const [input, out] = ['in.wav', 'out.wav'].map((name) => join(scratchFolder(), name));
  const render = async (...flags) => {
    expect(attacca('render', example('halo.asco'), '--out', out, ...flags)).toMatchObject({
      status: 0,
      stderr: '',
    });
    return mono(await decodeSound(readFileSync(out)));
  };
  const alone = await render();
  expect(clicksIn(alone).map((time) => Math.round(time * RATE))).toEqual(
    STRIKES.map((time) => Math.round(time * RATE)),
  );
  expect(peak(alone.channels[0].subarray(-1000))).toBeLessThan(1e-4);

  writeFileSync(input, writeWav({ rate: RATE, channels: [sine(9, 1000, 0.08)] }));
  const [heard] = (await render('--input', input, '--until', '9')).channels;
  const during = (from, to, hertz) => strength(heard.subarray(from * RATE, to * RATE), hertz);
  for (const semitones of [-12, -5, 3, 7])
    expect(during(1.25, 1.28, 1000 * 2 ** (semitones / 12))).toBeGreaterThan(0.01);
  expect(during(6.25, 6.75, 1090)).toBeGreaterThan(Math.max(0.03, 3 * during(6.25, 6.75, 910)));
});

test('Halo plays from the Node stage into JACK, with its strikes on their dates', async () => {
  const [server, card] = await Promise.all([served(['--margin', '500']), jack({ period: 4096 })]);
  const stage = await server.stage('halo', ['*=audio:'], { env: card.env, args: ['--in', 'audio:'] });
  const live = await server.socket('live', 'halo');
  live.send({ type: 'subscribe', topics: ['audio'] });
  const recording = await record(card, 10);
  await server.transport('halo', { action: 'play' });
  const heard = clicksIn(mono(await recording.sound));
  expect(heard).toHaveLength(STRIKES.length);
  // A busy machine makes JACK lose time now and then, which the stage makes up for in one of the gaps.
  const errors = STRIKES.slice(1).map((date, at) =>
    Math.abs(heard[at + 1] - heard[at] - (date - STRIKES[at])),
  );
  expect(errors.sort((a, b) => a - b)[errors.length >> 1]).toBeLessThan(0.002);

  const states = live
    .of('audio')
    .flatMap(({ nodes = [] }) => nodes.find(({ id }) => id === 'voice1')?.state ?? []);
  expect(states.filter((state, at) => state !== states[at - 1])).toEqual(['running', 'idle', 'running']);
  expect((await server.api('GET', '/halo/problems')).body).toEqual([]);
  expect(await stage.kill()).toBe(0);
});

test('Halo plays in Chromium, from the microphone, and the editor shows its graph and its meters', async () => {
  const server = await served();
  const page = await openPage(`${server.url}/?score=halo#token=${TOKEN}`);
  const live = await server.socket('live', 'halo');
  live.send({ type: 'subscribe', topics: ['audio'] });
  await page.getByRole('button', { name: 'Stages', exact: true }).click();
  await page.getByRole('checkbox', { name: 'Sound from this tab' }).click();
  await page.getByRole('checkbox', { name: 'Live input' }).click();
  await until(() =>
    live.of('audio').some(({ inputLevels, loading }) => inputLevels.length > 0 && loading === 0),
  );
  await page.getByRole('button', { name: 'Audio', exact: true }).click();
  await server.transport('halo', { action: 'play', loop: { from: 0, to: 6 } });

  await until(() => live.of('audio').some(({ outputLevels }) => outputLevels[0] > 0.5));
  await until(() =>
    live.of('audio').some(({ nodes }) => nodes?.some(({ node, cost }) => node === 'faust::Hall' && cost > 0)),
  );
  // Chromium's stand-in for a microphone beeps, which the onset detector takes to the score.
  live.send({ type: 'subscribe', topics: ['audio', 'variables'] });
  await until(() => live.of('variables').some(({ values }) => values.attack > 0));
  const graph = page.getByRole('list', { name: 'Audio graph' });
  expect(await graph.getByText('Harmonizer').count()).toBe(4);
  expect(await page.getByRole('meter').count()).toBeGreaterThanOrEqual(3);
  expect(await accessibilityFaults(page, '.panel')).toEqual([]);
  if (process.env.SHOTS) {
    await page.screenshot({ path: `${process.env.SHOTS}/halo.png` });
    await page.setViewportSize({ width: 390, height: 844 });
    await page.screenshot({ path: `${process.env.SHOTS}/halo-phone.png` });
  }

  await server.transport('halo', { action: 'stop' });
  await until(() =>
    live
      .of('audio')
      .at(-1)
      .outputLevels.every((level) => level === 0),
  );
});

test('the editor uploads a sound, draws it, shows a Faust error at its line, and renders a file', async () => {
  const server = await serveProcess();
  const source = '\n@faust_def faust::A($$in) {\n  process = nope;\n}';
  await server.api('PUT', '/s', { items: [{ id: 'code', type: 'script', source }] });
  const page = await openPage(`${server.url}/?score=s#token=${TOKEN}`);
  await page.getByRole('button', { name: /^Problems/ }).click();
  await page.getByText('in faust::A: undefined symbol : nope').waitFor();
  await page.getByText('line 3').click();
  await page.locator('.cm-line:nth-child(3) .cm-lintRange-error').waitFor();

  await page.getByRole('button', { name: 'Audio', exact: true }).click();
  const samples = signal(4, (time) => 0.9 * Math.exp(-3 * (time % 1)) * Math.sin(3000 * time));
  const buffer = Buffer.from(writeWav({ rate: RATE, channels: [samples] }));
  const drawn = page.waitForResponse(/\/peaks$/);
  await page
    .locator('input[type=file][multiple]')
    .setInputFiles({ name: 'bell.wav', mimeType: 'audio/wav', buffer });
  expect((await drawn).ok()).toBe(true);
  await until(async () =>
    (await server.api('GET', '/s')).body.items.some(
      ({ asset, duration }) => asset === 'bell.wav' && duration === '4s',
    ),
  );

  const download = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Render to a WAV file' }).click();
  const { channels } = await decodeSound(readFileSync(await (await download).path()));
  expect(Buffer.from(channels[1].slice(0, samples.length).buffer).equals(Buffer.from(samples.buffer))).toBe(
    true,
  );
  if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/sounds.png` });
});
