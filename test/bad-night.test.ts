import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { asEdit, flattenScore, ratioOf, trace } from '@attacca/core';
import { expect, onTestFinished, test } from 'vitest';
import { script } from '../packages/core/src/testing/scripts.ts';
import { linkTo } from './support/link.ts';
import { oscdump } from './support/oscdump.ts';
import { attacca, corpus, until } from './support/processes.ts';
import { serve, serveProcess } from './support/server.ts';

/** A message sets what its address and its leading words name. A bang sets nothing. */
function stateOf(messages, ofNumber = (each) => each) {
  const state = {};
  for (const [address, ...args] of messages) {
    if (args.length === 0 || args.at(-1) === 'bang' || address === '/print') continue;
    const words = args
      .slice(0, -1)
      .filter((_, at) => args.slice(0, at + 1).every((each) => typeof each === 'string'));
    state[[address, ...words].join(' ')] = args.map((each) =>
      typeof each === 'number' ? ofNumber(each) : each,
    );
  }
  return state;
}

const heardBy = (dump) =>
  dump
    .messages()
    .map(({ address, text }) => [
      address,
      ...(text.match(/"[^"]*"|\S+/g) ?? []).map((each) =>
        each.startsWith('"') ? each.slice(1, -1) : Number(each),
      ),
    ]);

const bangsOf = (messages) =>
  messages.flatMap(([address, ...args]) => (args.at(-1) === 'bang' ? address : []));

test.skipIf(!corpus(''))(
  'a real piece, across stalls, a restart of its stages and a killed server, ends as an undisturbed take does',
  async () => {
    const piece = JSON.parse(
      attacca('import', corpus('antescofo/pieces/HistWhist/HistWist_m2.asco.txt')).stdout,
    );
    let server = await serveProcess();
    const link = await linkTo(server.port);
    const [plain, holding] = await Promise.all([oscdump(), oscdump()]);
    await server.api('PUT', '/s', piece);
    const startStages = () =>
      Promise.all(
        Object.entries({ plain: plain.device, holding: `${holding.device}?levels` }).map(([name, device]) =>
          server.stage('s', [`*=${device}`], { name, via: `http://127.0.0.1:${link.port}` }),
        ),
      );
    const lockedStages = async () =>
      (await server.api('GET', '/s/stages')).body.filter(({ locked }) => locked).length;
    const stages = await startStages();
    await server.transport('s', { action: 'play', follow: true });

    let cued = 0;
    /** The musician plays an event every 0.6 s of the server's clock. */
    async function plays(count) {
      for (const last = cued + count; cued < last; ) {
        expect((await server.api('POST', '/s/inputs', { event: ++cued })).body.status).toBe('applied');
        const { time } = await server.transport('s');
        await until(async () => (await server.transport('s')).time > time + 0.6);
      }
    }
    async function stallsFor(events) {
      link.cut();
      await plays(events);
      link.mend();
      await until(async () => (await lockedStages()) === 2);
    }

    await plays(3);
    await stallsFor(2);
    await plays(2);
    await Promise.all(stages.map((each) => each.kill('SIGKILL')));
    await until(async () => (await lockedStages()) === 0);
    await plays(3);
    await startStages();
    await plays(4);
    await server.kill('SIGKILL');
    server = await serveProcess({ data: server.data, port: server.port });
    await until(async () => (await lockedStages()) === 2);
    await plays(2);
    await stallsFor(8);
    await plays(2);
    await server.transport('s', { action: 'pause' });

    expect((await server.api('GET', '/s/takes')).body).toMatchObject([{ state: 'running', inputs: 26 }]);
    const log = new TextDecoder().decode((await server.api('GET', '/s/takes/last')).body);
    const [{ seed }, ...calls] = log
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const timeOf = ({ at, due }) => ratioOf(due ?? at).value;
    const inputs = calls.flatMap((each) =>
      each.call === 'input' ? { time: timeOf(each), input: each.input } : [],
    );
    const end = timeOf(calls.find(({ call }) => call === 'pause'));
    const sent = [...trace(asEdit(flattenScore(piece)), { inputs, seed, until: end, origins: true })].filter(
      ({ to }) => to,
    );
    const messageOf = ({ to, args }) => [`/${to}`, ...args];
    const undisturbed = sent.map(messageOf);
    const state = stateOf(undisturbed, (each) => expect.closeTo(each, 2));
    await expect.poll(() => stateOf(heardBy(holding))).toEqual(state);

    // By `@local` the composer says that a missed message stays out, which a device that holds levels overrides.
    const source = piece.items[0].source.split(/\r\n?|\n/);
    const local = stateOf(sent.filter(({ line }) => /@local/.test(source[line - 1])).map(messageOf));
    const notLocal = Object.entries(state).filter(([topic]) => !(topic in local));
    expect(notLocal.length).toBeGreaterThan(10);
    await expect.poll(() => stateOf(heardBy(plain))).toMatchObject(Object.fromEntries(notLocal));

    for (const dump of [plain, holding]) {
      const spare = bangsOf(undisturbed);
      const doubled = bangsOf(heardBy(dump)).filter(
        (bang) => !spare.includes(bang) || !spare.splice(spare.indexOf(bang), 1),
      );
      expect(doubled).toEqual([]);
    }
    expect((await server.api('GET', '/s/problems')).body.map(({ message }) => message).join('\n')).toMatch(
      /the stage "plain" was silent for .* and missed \d+ actions/,
    );
  },
);

async function artnetNode() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  const node = { device: `artnet://127.0.0.1:${socket.address().port}`, channels: [] };
  socket.on('message', (frame) => Object.assign(node, { channels: [...frame.subarray(18, 22)] }));
  return node;
}

test('lights are as they should be after a start from a mark, a gap, and a restart of their stage', async () => {
  const [server, node] = await Promise.all([serve(), artnetNode()]);
  const link = await linkTo(new URL(server.url).port);
  const source =
    'lights 1 255\nlights 2 128\nwhenever ($dark) { lights 1 0 }\nEVENT 1\nlights 3 64\nEVENT 900 later';
  await server.api('PUT', '/s', {
    items: [
      script(source),
      { type: 'message', output: 'lights', address: '/dmx', args: [{ int: 4 }, { int: 9 }] },
    ],
  });
  const start = () => server.stage('s', [`lights=${node.device}`], { via: `http://127.0.0.1:${link.port}` });
  const stage = await start();
  await server.transport('s', { action: 'play', from: 'later' });
  await expect.poll(() => node.channels).toEqual([255, 128, 64, 9]);

  link.cut();
  await server.api('POST', '/s/inputs', { set: 'dark', value: true });
  await until(async () => !(await stage.report())?.locked);
  link.mend();
  await expect.poll(() => node.channels).toEqual([0, 128, 64, 9]);

  await stage.kill('SIGKILL');
  await until(async () => !(await stage.report()));
  node.channels = [];
  await start();
  await expect.poll(() => node.channels).toEqual([0, 128, 64, 9]);
});
