import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { bareOrder } from '@attacca/jobs';
import { createNodeRedisClient, Queue, QueueEvents, Worker } from 'bullmq';
import { redisClient } from '../apps/server/src/base/redis.ts';
import { type JobQueue, runOn } from '../apps/server/src/jobs/queue.ts';
import { RedisQueue } from '../apps/server/src/jobs/redis-queue.ts';
import { ThreadPool } from '../apps/server/src/jobs/thread-pool.ts';
import { type Benchmark, type Figure, median, percentile } from './figure.ts';
import { pulseErrors, receiver } from './rig/receiver.ts';
import { type Rig, scoreAt, until, withRig } from './rig/rig.ts';

const TRIVIAL = 'return []';
const HEAVY = 'let sum = 0; for (let i = 0; i < 200000; i++) sum += i % 7; return sum';
const PERIOD_MS = 10;

async function run(queue: JobQueue, code: string): Promise<void> {
  const { error } = await runOn(queue, bareOrder({ code }), Date.now() / 1000 + 1);
  if (error) throw new Error(error);
}

async function redis(rig: Rig): Promise<string> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  let said = '';
  rig
    .start('redis-server', ['--port', `${port}`, '--bind', '127.0.0.1', '--save', '', '--dir', rig.folder])
    .stdout.on('data', (text) => (said += text));
  await until(() => said.includes('Ready to accept'));
  return `redis://127.0.0.1:${port}`;
}

const BACK_ENDS: Record<string, (rig: Rig, workers: number) => Promise<JobQueue>> = {
  threads: async (_, workers) => new ThreadPool(new URL('../dist/job-thread.js', import.meta.url), workers),
  async BullMQ(rig, workers) {
    const url = await redis(rig);
    for (let count = 0; count < workers; count++) rig.attacca('worker', '--redis', url, '--threads', '1');
    const queue = new RedisQueue(url);
    await until(() => queue.workers === workers);
    return queue;
  },
};

/** Milliseconds of each, one after another, less the first tenth. */
async function roundTrips(count: number, trip: () => Promise<unknown>): Promise<number[]> {
  const times: number[] = [];
  while (times.length < count) {
    const start = performance.now();
    await trip();
    times.push(performance.now() - start);
  }
  return times.slice(count / 10);
}

/** A job that does nothing, with its worker in this process. */
async function bareBullMq(rig: Rig, count: number): Promise<number> {
  const connection = createNodeRedisClient(await redisClient(await redis(rig)).connect());
  const parts = [
    new Queue('bare', { connection }),
    new QueueEvents('bare', { connection, lastEventId: '0-0' }),
    new Worker('bare', async () => [], { connection }),
  ] as const;
  const [queue, events] = parts;
  await Promise.all(parts.map((part) => part.waitUntilReady()));
  const times = await roundTrips(count, () => Promise.all([once(events, 'completed'), queue.add('job', {})]));
  await Promise.all(parts.map((part) => part.close()));
  await connection.disconnect();
  return median(times);
}

async function* queueFigures(rig: Rig, name: string, workers: number, count: number): AsyncIterable<Figure> {
  const queue = (await BACK_ENDS[name]?.(rig, workers)) as JobQueue;
  rig.onClose(() => queue.close());
  await queue.warm();
  const times = await roundTrips(count, () => run(queue, TRIVIAL));
  if (workers === 1) {
    const isRedis = name === 'BullMQ';
    const peer = isRedis
      ? { name: 'BullMQ alone, with no sandbox', value: await bareBullMq(rig, count) }
      : undefined;
    const goal = { atMost: isRedis ? 10 : 5 };
    yield { name: `A trivial job on ${name}, median`, value: median(times), unit: 'ms', goal, peer };
    yield { name: `A trivial job on ${name}, 99th percentile`, value: percentile(times, 0.99), unit: 'ms' };
  }
  for (const [kind, code, jobs] of [
    ['Trivial', TRIVIAL, count],
    ['Heavy', HEAVY, count / 5],
  ] as const) {
    const start = performance.now();
    await Promise.all(Array.from({ length: jobs }, () => run(queue, code)));
    yield {
      name: `${kind} jobs on ${name}, ${workers} worker(s)`,
      value: (jobs * 1000) / (performance.now() - start),
      unit: 'a second',
    };
  }
}

/** A script's pulse is decided at the commit line, so unlike planned actions it shows any delay of the engine. */
async function* pulse(rig: Rig, endless: number, seconds: number): AsyncIterable<number[]> {
  const [{ url }, { port, timesOf }] = await Promise.all([rig.server(), receiver(rig)]);
  const score = scoreAt(url);
  const busy = { type: 'compute', code: 'for (;;);', due: 600, timeout: '600s' };
  await score.write({
    items: [
      { type: 'loop', period: `${PERIOD_MS}ms`, items: [{ type: 'message', address: '/planned' }] },
      { type: 'script', source: `loop ${PERIOD_MS}ms { scripted 1 }` },
      ...Array.from({ length: endless }, () => busy),
    ],
  });
  await rig.stage(url, port);
  await score.transport({ action: 'play' });
  await sleep(seconds * 1000);
  yield ['/planned', '/scripted'].flatMap((address) => pulseErrors(timesOf(address), PERIOD_MS));
}

async function* busyWorkers(seconds: number): AsyncIterable<Figure> {
  const runs: number[][] = [];
  for (const endless of [0, 8])
    for await (const errors of withRig((rig) => pulse(rig, endless, seconds))) runs.push(errors);
  const [idle = [], busy = []] = runs;
  for (const [which, share] of [
    ['99th percentile', 0.99],
    ['worst', 1],
  ] as const) {
    yield {
      name: `Error of an action with every worker busy, ${which}`,
      value: percentile(busy, share),
      unit: 'ms',
      goal: { atMost: 5 },
      peer: { name: 'with no job', value: percentile(idle, share) },
    };
  }
}

export const jobs: Benchmark = async function* ({ quick }) {
  for (const name of Object.keys(BACK_ENDS))
    for (const workers of [1, 2])
      yield* withRig((rig) => queueFigures(rig, name, workers, quick ? 100 : 1000));
  yield* busyWorkers(quick ? 2 : 20);
};
