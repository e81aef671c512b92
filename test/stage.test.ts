import { createSocket } from 'node:dgram';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { oscPacket } from '../apps/stage/src/devices/osc-packet.ts';
import { isNoteOn, leftHanging } from '../packages/core/src/testing/midi.ts';
import { line, message, midi, note } from '../packages/core/src/testing/scores.ts';
import { jack } from './support/jack.ts';
import { freeUdpPort, oscdump } from './support/oscdump.ts';
import { launchAttacca, scratchFolder, until } from './support/processes.ts';
import { proxyTo } from './support/proxy.ts';
import { serveProcess, TOKEN } from './support/server.ts';

const counting = (count, step) =>
  Array.from({ length: count }, (_, index) => message('/n', index * step, { args: [{ int: index }] }));
const numbers = (dump) => dump.messages('/n').map(({ args }) => args[0]);
const held = [midi('pedal', 0, 176, 64, 127), note('long', 0, 60, 1000)];

async function setUp(items, options = {}) {
  const [server, dump] = await Promise.all([serveProcess(options), oscdump()]);
  await server.api('PUT', '/s', { items });
  return { server, dump, out: `*=${dump.device}`, play: () => server.transport('s', { action: 'play' }) };
}

describe('OSC, as liblo decodes it', () => {
  test('keeps its types through REST, Yjs and storage', async () => {
    const args = [
      1,
      { int: 3 },
      'déjà 音',
      { int: 2 ** 40 },
      { double: 0.1 },
      true,
      null,
      { blob: [1, 2] },
      0,
      { int: 0 },
      '',
    ];
    const first = await setUp([
      message('/types/', 0, { args }),
      { type: 'curve', address: '/curve', grain: 0.1, points: line(0, 1, 0.2) },
    ]);
    (await first.server.editor('s')).items.get('1').set('at', 0.1);
    await until(async () => (await first.server.api('GET', '/s/items/1')).body.at === 0.1);
    await first.server.kill();

    const server = await serveProcess({ data: first.server.data });
    await server.stage('s', [first.out]);
    await server.transport('s', { action: 'play' });
    await until(() => first.dump.messages().length === 4);
    expect(first.dump.messages('/curve').map(({ types, args }) => [types, ...args])).toEqual([
      ['f', 0],
      ['f', 0.5],
      ['f', 1],
    ]);
    expect(first.dump.messages('/types/')).toMatchObject([
      {
        types: 'fishdTNbfis',
        text: expect.stringMatching(
          /^1\.000000 3 "déjà 音" 1099511627776 0\.100000 #T Nil \[2b 0x0?1 0x0?2\] 0\.000000 0 ""$/,
        ),
      },
    ]);
  });

  test('time tags are right to the microsecond', async () => {
    const dump = await oscdump();
    const date = Math.floor(Date.now() / 1000) + 1.123456;
    const socket = createSocket('udp4');
    socket.send(oscPacket('/dated', [], date), Number(new URL(dump.device).port), '127.0.0.1', () =>
      socket.close(),
    );
    await until(() => dump.messages().length === 1);
    expect(Math.abs(dump.messages()[0].time - date)).toBeLessThan(1e-6);
  });

  test('time tags are the dates of the score, less the declared delay', async () => {
    const { server, dump, play } = await setUp(
      ['near', 'far'].flatMap((output) => [0, '1/3'].map((at) => message(`/${output}`, at, { output }))),
    );
    await server.stage('s', [`near=${dump.device}?timetag=300`, `far=${dump.device}?timetag=300&delay=40`]);
    const before = Date.now() / 1000;
    await play();
    await until(() => dump.messages().length === 4);
    const [near, far] = ['/near', '/far'].map((address) => dump.messages(address).map(({ time }) => time));
    expect(near[0]).toBeGreaterThan(before);
    expect(near[1] - near[0]).toBeCloseTo(1 / 3, 2);
    expect(near[1] - far[1]).toBeCloseTo(0.04, 2);
  });
});

describe('a stage', () => {
  test('plays through a short outage, and loses and repeats nothing', async () => {
    const { server, dump, out, play } = await setUp(counting(40, 0.1));
    const link = await proxyTo(server.port);
    await server.stage('s', [out], { via: link.url });
    await play();
    await until(() => numbers(dump).length >= 2);
    link.cut();
    await until(() => numbers(dump).length >= 7);
    link.mend();
    await until(() => numbers(dump).at(-1) === 39);
    expect(numbers(dump)).toEqual(Array.from({ length: 40 }, (_, index) => index));
  });

  test('releases its notes and the pedal when the server dies, and joins the one that takes its place', async () => {
    const { server, dump, out, play } = await setUp(held);
    await server.stage('s', [out]);
    await play();
    await until(() => dump.midi().length === 2);
    await server.kill('SIGKILL');
    await until(() => leftHanging(dump.midi()).length === 0);

    const next = await serveProcess({ data: server.data, port: server.port });
    await until(async () => (await next.api('GET', '/s/stages')).body[0]?.locked);
    await next.transport('s', { action: 'play', from: 0 });
    await until(() => dump.midi().filter(isNoteOn).length === 2);
  });

  test.each(['stage', 'server'])('leaves nothing sounding when the %s is told to stop', async (which) => {
    const { server, dump, out, play } = await setUp(held);
    const stage = await server.stage('s', [out]);
    await play();
    await until(() => dump.midi().length === 2);
    expect(await { stage, server }[which].kill()).toBe(0);
    await until(() => leftHanging(dump.midi()).length === 0);
  });

  test('that was frozen says so, locks again, and plays no backlog', async () => {
    const { server, dump, out, play } = await setUp(counting(400, 0.1));
    const stage = await server.stage('s', [out]);
    await play();
    await until(() => numbers(dump).length > 0);
    stage.child.kill('SIGSTOP');
    await until(async () => (await server.transport('s')).beat > 5);
    const before = numbers(dump).length;
    stage.child.kill('SIGCONT');
    await until(() => numbers(dump).length > before);
    expect(numbers(dump)[before]).toBeGreaterThanOrEqual(50);
    expect(stage.stderr.join('\n')).toMatch(/slept for \d+ s/);
  });

  test('and its server are not moved by steps of the wall clock', async () => {
    const preload = join(scratchFolder(), 'stepping-clock.mjs');
    writeFileSync(
      preload,
      'const real = Date.now; Date.now = () => real() + (Math.floor(real() / 500) % 2) * 3_600_000;',
    );
    const env = { NODE_OPTIONS: `--import ${pathToFileURL(preload)}` };
    const { server, dump, out, play } = await setUp(counting(20, 0.1), { env });
    const stage = await server.stage('s', [out], { env });
    await play();
    await until(() => numbers(dump).at(-1) === 19);
    expect(numbers(dump)).toHaveLength(20);
    expect(stage.stderr.join('\n')).not.toMatch(/slept|jumped/);
  });

  test('falls back on the next server, and stops at a token that is refused', async () => {
    const { server, out } = await setUp([]);
    const nobody = `http://127.0.0.1:${await freeUdpPort()}`;
    const stage = launchAttacca([
      'stage',
      nobody,
      server.url,
      '--score',
      's',
      '--token',
      TOKEN,
      '--out',
      out,
    ]);
    await until(() => stage.stderr.some((each) => each.includes('is locked')));
    const stranger = launchAttacca(['stage', server.url, '--score', 's', '--token', 'wrong', '--out', out]);
    expect([await stranger.exited, stranger.stderr]).toEqual([
      1,
      ['error: the server does not accept this token'],
    ]);
  });

  test('with no MIDI system says so in one line, and does the rest', async () => {
    const { server, dump, out, play } = await setUp(counting(1, 1));
    for (const output of 'ab') await server.api('POST', '/s/items', note(output, 99, 60, 1, { output }));
    const stage = await server.stage('s', [out, 'a=midi:One', 'b=midi:Two'], {
      env: { ATTACCA_MIDI_LIBRARY: 'no-such-library' },
    });
    await play();
    await until(() => numbers(dump).length === 1);
    expect(stage.stderr.filter((each) => !each.includes('is locked'))).toEqual([
      expect.stringContaining('no MIDI system'),
    ]);
  });

  test('finds a real MIDI port again after it has gone, and gives it its state', async () => {
    const { server, play } = await setUp([midi('program', 0, 192, 42), note('quarter tone', 0, 60.5, 0.1)]);
    const { env, monitor } = await jack();
    const first = await monitor('synth');
    const stage = await server.stage('s', [`*=${first.device}`], { env });
    await play();
    await expect.poll(first.midi).toEqual([
      [192, 42],
      [224, 0, 80],
      [144, 60, 80],
      [128, 60, 0],
    ]);
    await first.kill();
    await until(async () => (await stage.report()).outputs[0].fault);
    await monitor('another');
    const second = await monitor('synth');
    await expect.poll(second.midi).toContainEqual([192, 42]);
    await until(async () => !(await stage.report()).outputs[0].fault);
  });
});
