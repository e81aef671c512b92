import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { LiveClient } from '@attacca/protocol';
import { WebSocket } from 'ws';
import { type Figure, median } from '../figure.ts';
import { type Rig, scoreAt, TOKEN, until } from '../rig/rig.ts';
import { metric, startRedis } from './servers.ts';

const STEP_MS = 20;
const SCORE = {
  items: [
    { type: 'loop', period: `${STEP_MS}ms`, items: [{ type: 'message', address: '/step', args: [1] }] },
    { type: 'script', source: `$n := 0\nloop ${STEP_MS}ms { $n := $n + 1\n count $n }` },
  ],
};

interface Options {
  signal: 'SIGKILL' | 'SIGSTOP' | 'SIGTERM';
  rounds: number;
  /** How many the take has had before the first round. */
  inputs: number;
}

const longestGap = (times: number[]) =>
  Math.max(...times.slice(1).map((time, at) => time - (times[at] ?? 0)));

/** From the signal until a client has the room of the other server, and what a real stage sends meanwhile. */
export async function* takeover(rig: Rig, { signal, rounds, inputs }: Options): AsyncIterable<Figure> {
  const flags = ['--redis', await startRedis(rig), '--rate-scale', '100'];
  const servers = [await rig.server(...flags), await rig.server(...flags)];
  const urls = servers.map(({ url }) => url);
  const score = scoreAt(urls[0] ?? '');
  await score.write(JSON.stringify(SCORE));

  const udp = createSocket('udp4').bind(0, '127.0.0.1');
  await once(udp, 'listening');
  rig.onClose(() => udp.close());
  let heard = { steps: [] as number[], counts: [] as number[] };
  udp.on('message', (packet) => heard[packet.includes('/step') ? 'steps' : 'counts'].push(performance.now()));
  rig.attacca('stage', ...urls, '--score', 's', '--out', `*=osc://127.0.0.1:${udp.address().port}`);
  await until(async () => (await score.stages())[0]?.locked);

  const client = new LiveClient({
    servers: urls,
    score: 's',
    token: TOKEN,
    connect: (url) => new WebSocket(url),
  });
  rig.onClose(() => client.close());
  await client.ready();
  await client.transport({ action: 'play' });
  for (let sent = 0; sent < inputs; sent += 200)
    await Promise.all(
      Array.from({ length: 200 }, (_, value) => client.input({ set: 'x', value, staleMs: 60_000 })),
    );

  const measured = { takeover: [] as number[], timeline: [] as number[], script: [] as number[] };
  for (let round = 0; round < rounds; round++) {
    let at = -1;
    await until(async () => {
      at = (await Promise.all(servers.map((each) => metric(each, 'attacca_standby_warm')))).indexOf(1);
      return at >= 0;
    });
    const { child, url } = servers[at] as (typeof servers)[number];
    // By then the clients ping at their slowest.
    await sleep(rounds > 1 && round === 0 ? 35_000 : 1000);
    heard = { steps: [], counts: [] };
    await sleep(200);
    const [start, exited] = [performance.now(), once(child, 'exit')];
    child.kill(signal);
    await new Promise((resolve) => client.on('welcome', resolve));
    measured.takeover.push(performance.now() - start);
    await sleep(2500);
    measured.timeline.push(longestGap(heard.steps));
    measured.script.push(longestGap(heard.counts));
    child.kill('SIGKILL');
    await exited;
    if (round + 1 < rounds) servers[at] = await rig.server(...flags, '--port', new URL(url).port);
  }

  const name = `${signal}${inputs ? ` after ${inputs.toLocaleString('en')} inputs` : ''}`;
  yield {
    name: `${name}: takeover, median`,
    value: median(measured.takeover),
    unit: 'ms',
    goal: { atMost: 1000 },
  };
  yield { name: `${name}: takeover, worst of ${rounds}`, value: Math.max(...measured.takeover), unit: 'ms' };
  for (const kind of ['timeline', 'script'] as const)
    yield {
      name: `${name}: longest silence of a ${STEP_MS} ms ${kind} loop`,
      value: Math.max(...measured[kind]),
      unit: 'ms',
      goal: { atMost: 50 },
    };
}
