// `npm run chaos`. CHAOS_SEED and CHAOS_FAULTS choose another run.
import { setTimeout as sleep } from 'node:timers/promises';
import { LiveClient } from '@attacca/protocol';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { cluster, countingFor, expectRising, listener, notesLeftOn } from '../support/cluster.ts';
import { until } from '../support/processes.ts';
import { TOKEN } from '../support/server.ts';

const SEED = Number(process.env.CHAOS_SEED ?? 1);
const COUNT = Number(process.env.CHAOS_FAULTS ?? 50);

const ending =
  (signal) =>
  async ({ restart }, server) => {
    await server.kill(signal);
    await restart(server);
  };
const lasting = (start, end) => async (all, server, ms) => {
  await start(server, all);
  await sleep(ms);
  await end(server, all);
};

/** Each is over when it resolves. */
const FAULTS = {
  kill: ending('SIGKILL'),
  stop: ending('SIGTERM'),
  freeze: lasting(
    ({ child }) => child.kill('SIGSTOP'),
    ({ child }) => child.kill('SIGCONT'),
  ),
  cut: lasting(
    ({ link }) => link.cut(),
    ({ link }) => link.mend(),
  ),
  slow: lasting(
    ({ link }) => link.slow(150),
    ({ link }) => link.slow(0),
  ),
  'restart Redis': lasting(
    (_, { redis }) => redis.kill(),
    (_, { redis }) => redis.start(),
  ),
  'freeze Redis': lasting(
    (_, { redis }) => redis.freeze(),
    (_, { redis }) => redis.thaw(),
  ),
};

/** Does `work` over and over. The result ends it. */
function keepDoing(work) {
  let isOver = false;
  const done = (async () => {
    for (let count = 0; !isOver; count++) await Promise.all([work(count).catch(() => {}), sleep(100)]);
  })();
  return () => {
    isOver = true;
    return done;
  };
}

test(`${COUNT} faults with the seed ${SEED} lose no acknowledged edit or input, drop or double no action and leave no note on`, async () => {
  const all = await cluster(3);
  const { servers } = all;
  const urls = servers.map(({ url }) => url);
  await servers[0].api('PUT', '/s', countingFor(Math.max(1000, COUNT * 150)));
  const heard = await listener(urls);
  await servers[0].transport('s', { action: 'play' });
  const performer = new LiveClient({
    servers: urls,
    score: 's',
    token: TOKEN,
    connect: (url) => new WebSocket(url),
  });
  onTestFinished(() => performer.close());

  const [edits, inputs] = [[], { sent: 0, applied: 0 }];
  const endings = [
    ...servers.map((_, at) =>
      keepDoing(async (count) => {
        const id = `m${at}-${count}`;
        if ((await servers[at].api('POST', '/s/items', { id, type: 'marker', label: id })).status === 201)
          edits.push(id);
      }),
    ),
    keepDoing(async (count) => {
      inputs.sent++;
      if ((await performer.input({ set: 'add', value: 1 })).status !== 'stale') inputs.applied++;
      await performer.input({ midi: [count % 2 ? 128 : 144, 30, 99], output: 'keys' });
    }),
  ];

  // The server that plays is hit half of the time.
  const fault = fc.tuple(
    fc.constantFrom(...Object.keys(FAULTS)),
    fc.constantFrom(0, 0, 1, 2),
    fc.integer({ min: 100, max: 2500 }),
  );
  for (const [at, [name, victim, ms]] of fc
    .sample(fault, { seed: SEED, numRuns: COUNT, unbiased: true })
    .entries()) {
    await until(async () =>
      (await Promise.all(servers.map((each) => each.figure('servers')))).every((seen) => seen === 3),
    );
    const ranked = await all.covered();
    console.log(
      `${at + 1}: ${name}, ${victim === 0 ? 'the playing server' : 'another server'}, ${ms} ms, at step ${heard.steps().at(-1)}`,
    );
    await FAULTS[name](all, ranked[victim], ms);
    await heard.playsOn(3);
  }

  await Promise.all(endings.map((end) => end()));
  await all.covered();
  await heard.playsOn(3);
  const sum = heard.counts().at(-1)[1];
  await servers[0].transport('s', { action: 'stop' });
  await expect.poll(() => notesLeftOn(heard.osc.midi())).toEqual([]);

  // What Redis has on disk is all that counts.
  await Promise.all([all.redis, ...servers].map((each) => each.kill('SIGKILL')));
  await all.redis.start();
  await all.restart(servers[0]);
  await until(async () => (await servers[0].api('GET', '/s')).status === 200);
  const stored = new Set((await servers[0].api('GET', '/s')).body.items.map(({ id }) => id));
  const [steps, counts] = [heard.steps(), heard.counts().map(([count]) => count)];
  const takes = (await servers[0].api('GET', '/s/takes')).body.length;
  const lost = { steps: steps.at(-1) + 1 - steps.length, counts: counts.at(-1) - counts.length };
  console.log({ edits: edits.length, inputs, sum, steps: steps.length, counts: counts.length, lost, takes });
  console.log(
    'missing steps:',
    steps
      .flatMap((step, at) => (step > steps[at - 1] + 1 ? `${steps[at - 1] + 1}-${step - 1}` : []))
      .join(' '),
  );
  expect(edits.filter((id) => !stored.has(id))).toEqual([]);
  expectRising(steps);
  expectRising(counts);
  expect(sum).toBeGreaterThanOrEqual(inputs.applied);
  expect(sum).toBeLessThanOrEqual(inputs.sent);
  expect([lost, takes]).toEqual([{ steps: 0, counts: 0 }, 1]);
});
