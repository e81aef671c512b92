import { setTimeout as sleep } from 'node:timers/promises';
import type { ScoreClient } from '@attacca/protocol';
import { type Benchmark, type Figure, median } from './figure.ts';
import { largeScore } from './language.ts';
import { linkTo } from './rig/link.ts';
import { receiver, unixNow } from './rig/receiver.ts';
import { type Rig, scoreAt, until, withRig } from './rig/rig.ts';

const CUE = { id: 'cue', type: 'message', address: '/cue', standby: true };
const CUE_MS = 20;
const LARGE = largeScore();
const GOAL = { atMost: 50 };
const scriptOf = (source: string) => ({ id: 'script', type: 'script', source });
const NOTES = 'return Array.from({ length: 10000 }, (_, at) => ({ type: "note", at: at / 4, pitch: 60 }));';

const stopped = (score: ScoreClient) =>
  until(() =>
    sleep(500).then(async () => (await score.problems()).some(({ message }) => /is stopped/.test(message))),
  );

/** What a room that is playing `items` is made to do. */
const LOADS: Record<
  string,
  { items: object[]; work(score: ScoreClient): Promise<unknown>; runsAway?: true }
> = {
  'seeks four hours into a 20 ms loop': {
    items: [scriptOf('$n := 0\nloop 20ms { $n += 1\ncount $n }')],
    work: (score) => score.transport({ action: 'seek', from: 4 * 3600 }),
  },
  'applies a script of 1 MB': {
    items: [scriptOf('a 1')],
    work: (score) => score.patch('script', { source: LARGE }),
  },
  "plans a job's result of 10,000 notes": {
    items: [{ id: 'job', type: 'compute', code: NOTES, due: 2, onLate: 'wait', standby: true }],
    work: (score) => score.input({ launch: 'job' }).then(() => sleep(4000)),
  },
  'runs `loop 10ms { loop 10ms { x 1 } }`': {
    items: [scriptOf('whenever ($go) { loop 10ms { loop 10ms { x 1 } } }')],
    work: (score) => score.input({ set: 'go', value: true }).then(() => stopped(score)),
    runsAway: true,
  },
  'appends a large tab to a list in a loop': {
    items: [scriptOf('$l := []\nwhenever ($go) { loop 100ms { $l := @push_back($l, @iota(100000)) } }')],
    work: (score) =>
      score
        .input({ set: 'go', value: true })
        .then(() => stopped(score))
        .then(() => sleep(12_000)),
    runsAway: true,
  },
};

/** A room that plays, with a stage. The result gives the milliseconds from each cue to its packet, during some work. */
async function cuedRoom(rig: Rig, url: string, id: string, items: object[] = []) {
  const [score, { port, timesOf }] = [scoreAt(url, id), await receiver(rig)];
  await score.write({ items: [{ ...CUE, output: 'cues' }, ...items] } as never);
  await rig.stage(url, port, id, 'cues');
  await score.transport({ action: 'play' });
  const live = await score.live().ready();
  rig.onClose(() => live.close());
  async function during(work: Promise<unknown>): Promise<number[]> {
    const [made, packets] = [[] as number[], timesOf('/cue')];
    packets.length = 0;
    let isOver = false;
    const over = work.finally(() => {
      isOver = true;
    });
    for (; !isOver; await sleep(CUE_MS)) {
      made.push(unixNow());
      void live.input({ launch: 'cue', staleMs: 60_000 });
    }
    await Promise.all([over, sleep(1000)]);
    // A cue that a seek overtakes is not played, so each is matched with the first packet after it.
    return made.map((at) => (packets.find((time) => time >= at) ?? Infinity) - at);
  }
  return { score, during };
}

async function* rooms(rig: Rig, name: string): AsyncIterable<Figure> {
  const { items, work, runsAway } = LOADS[name] as (typeof LOADS)[string];
  const { url } = await rig.server();
  const [a, b] = [await cuedRoom(rig, url, 'a'), await cuedRoom(rig, url, 'b', items)];
  await sleep(4000);
  const peer = { name: 'with B idle', value: Math.max(...(await a.during(sleep(3000)))) };
  const working = sleep(200)
    .then(() => work(b.score))
    .then(() => sleep(200));
  const [inA, inB] = await Promise.all([a.during(working), runsAway ? undefined : b.during(working)]);
  yield { name: `Slowest cue in A while B ${name}`, value: Math.max(...inA), unit: 'ms', peer, goal: GOAL };
  if (inB) yield { name: 'The same in B itself', value: Math.max(...inB), unit: 'ms', goal: GOAL };
}

async function* stall(rig: Rig): AsyncIterable<Figure> {
  const { url } = await rig.server();
  const hall = await cuedRoom(rig, url, 's');
  let stalledUntil = 0;
  const link = await linkTo(rig, url, () => Math.max(0, stalledUntil - performance.now()));
  await rig.stage(link.url, (await receiver(rig)).port);
  await sleep(4000);
  const peer = { name: 'before it', value: median(await hall.during(sleep(3000))) };
  stalledUntil = performance.now() + 1200;
  const waits = await hall.during(sleep(5000));
  yield {
    name: 'A cue in the 5 s from a stall of 1.2 s on a second stage, median',
    value: median(waits),
    unit: 'ms',
    peer,
  };
  yield { name: 'The same, slowest', value: Math.max(...waits), unit: 'ms', goal: GOAL };
}

async function* backup(rig: Rig, signal: 'SIGKILL' | 'SIGSTOP', rounds: number): AsyncIterable<Figure> {
  const { url } = await rig.server();
  const [score, own, spare] = [scoreAt(url), await receiver(rig), await receiver(rig)];
  await score.write({
    items: [{ type: 'loop', period: '10ms', items: [{ type: 'message', address: '/step' }] }],
  });
  await rig.stage(url, spare.port, 's', '*', '--backup');
  await score.transport({ action: 'play' });
  const waits: number[] = [];
  while (waits.length < rounds) {
    const main = await rig.stage(url, own.port);
    await sleep(1500 + 60 * waits.length);
    const at = unixNow();
    main.kill(signal);
    await sleep(1500);
    waits.push((spare.timesOf('/step').find((time) => time > at) ?? Infinity) - at);
    main.kill('SIGKILL');
  }
  const goal = { atMost: signal === 'SIGKILL' ? 200 : 1000 };
  yield {
    name: `From ${signal} to the backup's first packet, worst of ${rounds}`,
    value: Math.max(...waits),
    unit: 'ms',
    goal,
  };
}

export const isolation: Benchmark = async function* ({ quick }) {
  for (const name of Object.keys(LOADS)) yield* withRig((rig) => rooms(rig, name));
  yield* withRig(stall);
  for (const signal of ['SIGKILL', 'SIGSTOP'] as const)
    yield* withRig((rig) => backup(rig, signal, quick ? 1 : 5));
};
