import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeSound, writeWav } from '@attacca/formats';
import { describe, expect, test } from 'vitest';
import { firstSound, sine } from '../packages/audio/src/testing/graphs.ts';
import { message, note } from '../packages/core/src/testing/scores.ts';
import { jack } from './support/jack.ts';
import { oscdump } from './support/oscdump.ts';
import { attacca, launch, scratchFolder, until } from './support/processes.ts';
import { clicksIn, record } from './support/recording.ts';
import { clientOf, serve, serveProcess } from './support/server.ts';

const click = writeWav({ rate: 48_000, channels: [Float32Array.of(0.9)] });
const tone = writeWav({ rate: 48_000, channels: [sine(0.5, 440)] });
const sound = (asset, at, more) => ({ type: 'sound', asset, at, ...more });

function folderWith(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return (name) => join(folder, name);
}

describe('render', () => {
  test('puts notes and sounds on their samples, at the rate that is asked', async () => {
    const path = folderWith({
      'click.wav': writeWav({ rate: 44_100, channels: [Float32Array.of(0.9)] }),
      'a.json': JSON.stringify({ items: [sound('click.wav', '1/3'), note('n', 1, 60)] }),
    });
    const flags = ['--out', path('a.wav'), '--rate', '44100', '--block', '100', '--until', '2'];
    expect(attacca('render', path('a.json'), ...flags)).toEqual({ status: 0, stdout: '', stderr: '' });
    const { rate, channels } = await decodeSound(readFileSync(path('a.wav')));
    const [left] = channels;
    expect([rate, channels.length, left.length]).toEqual([44_100, 2, 88_200]);
    expect([firstSound(left), left[14_700], 14_701 + firstSound(left.subarray(14_701))]).toEqual([
      14_700,
      Math.fround(0.9),
      44_100,
    ]);
  });

  test('names a sound that is missing or unreadable, and writes nothing', () => {
    const path = folderWith({
      'bad.wav': 'text',
      'a.json': JSON.stringify({ items: [sound('gone.wav'), sound('bad.wav')] }),
    });
    const { status, stderr } = attacca('render', path('a.json'), '--out', path('a.wav'));
    expect(stderr).toMatch(/"gone.wav": cannot read it.*\n.*"bad.wav": this is not a WAV/);
    expect([status, existsSync(path('a.wav'))]).toEqual([1, false]);
  });
});

describe('sounds on a server', () => {
  test('are stored once by content, outlive a restart, and go with their last name', async () => {
    const first = await serve();
    const hash = createHash('sha256').update(tone).digest('hex');
    for (const score of ['a', 'b']) {
      await first.api('PUT', `/${score}`, { items: [] });
      const { body } = await first.api('PUT', `/${score}/sounds/${encodeURIComponent('../déjà.wav')}`, tone);
      expect(body).toEqual({
        name: '../déjà.wav',
        hash,
        bytes: tone.length,
        rate: 48_000,
        channels: 1,
        seconds: 0.5,
      });
    }
    await first.close();
    const { api, data } = await serve({ data: first.data });
    const stored = () => readdirSync(join(data, 'sounds')).filter((name) => !name.includes('.'));
    expect(stored()).toEqual([hash]);
    expect((await api('GET', `/a/sounds/${hash}/peaks`)).body.peaks).toEqual(Array(100).fill(0.5));
    await api('DELETE', '/a');
    expect(Buffer.from((await api('GET', `/b/sounds/${hash}`)).body).equals(tone)).toBe(true);
    await api('DELETE', `/b/sounds/${hash}`);
    expect([stored(), (await api('GET', '/b/sounds')).body]).toEqual([[], []]);
  });

  test("are refused if they cannot be played, and are kept from other scores' tokens", async () => {
    const { api, url } = await serve();
    for (const score of ['a', 'b'])
      await api('PUT', `/${score}`, { items: [sound('x.wav', 0, { id: 'x' })] });
    expect((await api('PUT', '/a/sounds/x.wav', 'text')).body.detail).toMatch(/not a WAV, AIFF, FLAC or MP3/);
    expect((await api('GET', '/a/problems')).body).toEqual([
      { severity: 'error', item: 'x', message: 'the sound "x.wav" has not been uploaded' },
    ]);
    const { hash } = (await api('PUT', '/a/sounds/x.wav', tone)).body;
    expect((await api('GET', '/a/problems')).body).toEqual([]);
    const other = clientOf(url, (await api('POST', '/b/tokens', { role: 'editor' })).body.token);
    expect([
      (await other.api('GET', `/a/sounds/${hash}`)).status,
      (await other.api('GET', `/b/sounds/${hash}`)).status,
    ]).toEqual([403, 404]);
  });
});

describe('the Node stage', () => {
  test('says that it has no audio device, and does the rest', async () => {
    const [server, dump] = await Promise.all([serveProcess(), oscdump()]);
    await server.api('PUT', '/s', { items: [note('n', 0), message('/go', 0, { output: 'lights' })] });
    const stage = await server.stage('s', ['*=audio:no such card', `lights=${dump.device}`]);
    await server.transport('s', { action: 'play' });
    await until(() => dump.messages('/go').length === 1);
    expect(stage.stderr.join('\n')).toMatch(/there is no audio output named "no such card"/);
    expect((await stage.report()).outputs.find(({ name }) => name === '*').fault).toMatch(/no audio output/);
  });

  test('exits when it is told to, even if JACK has just gone', async () => {
    const [server, card] = await Promise.all([serve(), jack()]);
    await server.api('PUT', '/s', { items: [] });
    const stage = await server.stage('s', ['*=audio:'], { env: card.env });
    const [, code] = await Promise.all([card.kill(), stage.kill()]);
    expect(code).toBe(0);
  });

  test('fetches sounds ahead, and plays them into JACK on their dates', async () => {
    const [server, card] = await Promise.all([
      serveProcess({ args: ['--margin', '500'] }),
      jack({ period: 4096 }),
    ]);
    const dates = [0, 0.45, 1, 1.41, 2, 2.5, 3.07, 3.5];
    await server.api('PUT', '/s', { items: dates.map((at) => sound('click', at)) });
    await server.api('PUT', '/s/sounds/click', click);
    const stage = await server.stage('s', ['*=audio:'], { env: card.env });
    const recording = await record(card, 6);
    await server.transport('s', { action: 'play' });
    const heard = clicksIn(await recording.sound);
    expect(heard).toHaveLength(dates.length);
    // A busy machine makes JACK lose time now and then, which the stage makes up for in one of the gaps.
    const errors = dates.slice(1).map((date, at) => Math.abs(heard[at + 1] - heard[at] - (date - dates[at])));
    expect(errors.sort((a, b) => a - b)[errors.length >> 1]).toBeLessThan(0.002);
    expect(await stage.kill()).toBe(0);
  });

  test('joins a patch that is playing, on six channels, hears its input, and comes back after JACK has gone', async () => {
    const [server, card] = await Promise.all([serveProcess(), jack({ period: 4096, outputs: 6 })]);
    const source = `@faust_def faust::Steady($x) { process = hslider("x", 0, 0, 1, 0.01); }
      patch { $$dac6 := faust::Steady(0.25)
              $heard := level($$adc2) }
      whenever ($heard > 0.2) { patch { $$dac3 := 0.5 } }`;
    await server.api('PUT', '/s', { items: [{ type: 'script', source }] });
    await server.transport('s', { action: 'play' });
    const stage = await server.stage('s', ['*=audio:?channels=6'], {
      env: card.env,
      args: ['--in', 'audio:'],
    });
    const live = await server.socket('live', 's');
    live.send({ type: 'subscribe', topics: ['audio'] });
    const levelsAre = (levels) => expect.poll(() => live.of('audio').at(-1)?.outputLevels).toEqual(levels);
    await levelsAre([0, 0, 0, 0, 0, 0.25]);
    launch('jack_connect', ['attacca:out_6', 'attacca:in_2'], card.env);
    await levelsAre([0, 0, 0.5, 0, 0, 0.25]);

    await card.kill();
    await until(async () => (await stage.report()).outputs[0].fault);
    live.messages.length = 0;
    card.start();
    await levelsAre([0, 0, 0.5, 0, 0, 0.25]);
    expect(await stage.kill()).toBe(0);
  });
});
