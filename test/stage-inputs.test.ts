import { spawnSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { oscPacket } from '../apps/stage/src/devices/osc-packet.ts';
import { line, message } from '../packages/core/src/testing/scores.ts';
import { jack } from './support/jack.ts';
import { freeUdpPort, oscdump } from './support/oscdump.ts';
import { attacca, launch, until } from './support/processes.ts';
import { clientOf, serve, serveProcess } from './support/server.ts';

async function udpSocket() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  onTestFinished(() => socket.close());
  await once(socket, 'listening');
  return socket;
}

test("liblo's oscsend drives a cue, a variable and a launch, and a time tag dates one", async () => {
  const [server, dump, port, sender] = await Promise.all([serve(), oscdump(), freeUdpPort(), udpSocket()]);
  const items = [
    { type: 'event', label: 'one', at: 4, items: [message('/one', 0)] },
    message('/bell', 0, { id: 'bell', standby: true }),
    { type: 'script', source: 'whenever ($pitch) { pitch $pitch }' },
  ];
  await server.api('PUT', '/s', { items });
  const holder = clientOf(server.url, (await server.api('POST', '/s/tokens', { role: 'stage' })).body.token);
  const args = ['--in', `osc://127.0.0.1:${port}`, '--map', '/fader=set:pitch:40..80'];
  const stage = await holder.stage('s', [`*=${dump.device}?timetag`], { args });
  await server.transport('s', { action: 'play', follow: true });

  sender.send('junk', port, '127.0.0.1');
  await until(() => stage.stderr.join().includes('a packet is not OSC'));
  const oscsend = (...message) => spawnSync('oscsend', ['127.0.0.1', `${port}`, ...message]);
  oscsend('/next');
  oscsend('/fader', 'f', '0.5');
  await expect
    .poll(() => dump.messages().map(({ address, text }) => address + text))
    .toEqual(['/one', '/pitch60.000000']);

  // A launch dated in the past is stale. The one ahead leaves with the tag that it came with.
  const date = Date.now() / 1000 + 1;
  for (const tag of [date - 10, date]) sender.send(oscPacket('/launch', ['bell'], tag), port, '127.0.0.1');
  await until(() => dump.messages('/bell').length > 0);
  expect(dump.messages('/bell').map(({ time }) => time)).toEqual([expect.closeTo(date, 1)]);
  await expect
    .poll(async () => (await stage.report()).inputs)
    .toEqual([{ device: args[1], received: 4, lostCues: 1 }]);
});

test('a stage needs the token of one', async () => {
  const server = await serveProcess();
  await server.api('PUT', '/s', { items: [] });
  const { token } = (await server.api('POST', '/s/tokens', { role: 'viewer' })).body;
  expect(attacca('stage', server.url, '--score', 's', '--token', token)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('has the role "viewer"'),
  });
});

test('a real MIDI port launches through a rule, and plays the rest through', async () => {
  const [server, dump, { env, ports }] = await Promise.all([serve(), oscdump(), jack()]);
  await server.api('PUT', '/s', { items: [message('/bell', 0, { id: 'bell', standby: true })] });
  // Plays the notes 36 and 60 in turn, for ever.
  launch('jack_midiseq', ['keys', '12000', '0', '36', '2000', '6000', '60', '2000'], env);
  await until(() => ports().includes('keys:out'));
  const args = ['--in', 'midi:keys:out?thru=piano', '--map', 'note:36=launch:bell'];
  await server.stage('s', [`*=${dump.device}`], { args, env });
  await until(() => dump.midi().some(([status]) => status === 128));
  expect(dump.messages('/bell')).toEqual([]);
  await server.transport('s', { action: 'play' });
  await until(() => dump.messages('/bell').length > 0);
  expect(new Set(dump.midi().map(([, key]) => key))).toEqual(new Set([60]));
});

test('MIDI clock goes only where it is asked for, with song position; Art-Net follows a curve', async () => {
  const [server, drums, other, node] = await Promise.all([serve(), oscdump(), oscdump(), udpSocket()]);
  const frames = [];
  node.on('message', (frame) => frames.push(frame));
  const fade = {
    type: 'curve',
    at: 8,
    output: 'lights',
    address: '/dmx/3',
    grain: 0.01,
    points: line(0, 1, 1),
  };
  await server.api('PUT', '/s', { tempo: 120, items: [fade] });
  await server.stage('s', [
    `drums=${drums.device}?clock&timetag=300`,
    `lights=artnet://127.0.0.1:${node.address().port}?universe=7`,
    `*=${other.device}`,
  ]);
  await server.transport('s', { action: 'play', from: 8 });
  await until(() => frames.at(-1)?.[20] === 255);
  await server.transport('s', { action: 'stop' });
  await until(() => drums.midi().at(-1)[0] === 0xfc);

  const pulses = drums.messages('/midi').slice(2, -1);
  expect(drums.midi()).toEqual([[0xf2, 32, 0], [0xfb], ...pulses.map(() => [0xf8]), [0xfc]]);
  expect(pulses[24].time - pulses[0].time).toBeCloseTo(0.5, 1);
  expect(other.messages()).toEqual([]);
  const levels = frames.map((frame) => frame[20]);
  expect([frames[0].readUInt16LE(14), levels]).toEqual([7, levels.toSorted((a, b) => a - b)]);
});
