// The corpus piece needs the folder that ATTACCA_CORPUS names.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { examineScore } from '@attacca/formats';
import { startServer } from '@attacca/server';
import { readerBeside } from '../apps/cli/src/included-files.ts';
import { fakeClock } from '../apps/server/src/testing/fake-clock.ts';
import { core } from './built.ts';
import { type Benchmark, type Figure, median, timed } from './figure.ts';
import { type Rig, scoreAt, TOKEN, withRig } from './rig/rig.ts';

const { Engine, asEdit, beats, isError, seconds, trace } = core;
const COUNTER = { type: 'script', source: '$n := 0\nloop 20ms { $n := $n + 1\ncount $n }' } as const;
const silent = () => new Engine({ send() {}, problem() {} });
const medianOf = (work: () => void) => median(Array.from({ length: 41 }, () => timed(work)));

/** Each piece is saved halfway through, and the one whose state is largest counts. */
function* largestPiece(folder: string): Iterable<Figure> {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) => each.isFile());
  const [largest] = files
    .flatMap(({ parentPath, name }) => {
      const path = join(parentPath, name);
      const score = examineScore({ bytes: readFileSync(path), name, readBeside: readerBeside(path) });
      if (score.problems.some(isError)) return [];
      const engine = silent();
      engine.edit(asEdit(score));
      engine.play();
      engine.advanceTo(seconds(([...trace(asEdit(score))].at(-1)?.time ?? 0) / 2));
      return { name, engine, size: JSON.stringify(engine.snapshot()).length };
    })
    .sort((a, b) => b.size - a.size);
  if (!largest) return;
  const { name, engine, size } = largest;
  const text = JSON.stringify(engine.snapshot());
  const peer = { name: 'JSON.parse of it', value: medianOf(() => JSON.parse(text)) };
  yield {
    name: `A snapshot, as ${Math.round(size / 1000)} kB of text, in the middle of ${name}`,
    value: medianOf(() => JSON.stringify(engine.snapshot())),
    unit: 'ms',
    peer,
    goal: { atMost: 5 },
  };
  yield {
    name: 'A copy of it, to run ahead',
    value: medianOf(() => new Engine(engine.outlet, engine)),
    unit: 'ms',
    peer,
  };
}

/** A loop of one second, from its second turn on. */
function turnAt(minute: number): number {
  const engine = silent();
  engine.edit({ items: [['script', COUNTER]] });
  engine.setLoop({ start: beats(60 * minute + 1), end: beats(60 * minute + 2) });
  engine.seek(beats(60 * minute + 1));
  engine.play();
  return medianOf(() => engine.advanceTo(engine.now.plus(seconds(1))));
}

/** A new engine takes a snapshot up, and runs through the 10 s that a server lets pass between two. */
function restoreAfter(days: number): Figure {
  const [engine, score] = [silent(), { items: [['script', COUNTER] as const] }];
  engine.edit(score);
  engine.play();
  const resumed = (end: number) => {
    engine.advanceTo(seconds(end));
    const text = JSON.stringify(engine.snapshot());
    return medianOf(() => {
      const next = silent();
      next.edit(score);
      next.restore(JSON.parse(text));
      next.advanceTo(seconds(end + 10));
      if (next.variable('n') !== 50 * (end + 10) + 1) throw new Error('the count has not gone on');
    });
  };
  const peer = { name: 'after a minute', value: resumed(60) };
  const name = `Restoring a take after ${days} simulated days of a 20 ms loop`;
  return { name, value: resumed(days * 86_400), unit: 'ms', peer, goal: { atMost: 1000 } };
}

/** A real server and data folder under a simulated clock. */
async function resumeAfter(rig: Rig, minutes: number): Promise<number> {
  const time = fakeClock();
  let lateBy = 0;
  // While time is skipped, timers come late, or there would be 50 a second.
  const clock = {
    now: time.now,
    after: (wait: number, run: () => void) => time.after(Math.max(wait, lateBy), run),
  };
  const options = { built: new URL('../dist/', import.meta.url), data: rig.folder, token: TOKEN, clock };
  const first = await startServer(options);
  const score = scoreAt(first.url);
  await score.write({ items: [COUNTER] });
  await score.transport({ action: 'play' });
  const started = time.now();
  const pass = async (times: number, step: number) => {
    for (let count = 0; count < times; count++) await turn(time.advance(step));
  };
  lateBy = 60;
  await pass(minutes - 1, 60);
  lateBy = 0;
  await pass(1200, 0.1);
  await score.takes();
  await first.close({ resumes: true });

  const start = performance.now();
  const second = await startServer(options);
  rig.onClose(() => second.close());
  const { state, beat } = await scoreAt(second.url).position();
  const ms = performance.now() - start;
  const takes = await scoreAt(second.url).takes();
  if (state !== 'playing' || takes.length !== 1 || Math.abs(beat - (time.now() - started)) > 0.1)
    throw new Error(`the take has not gone on: it is ${state} at beat ${beat}, in take ${takes.length}`);
  return ms;
}

export const snapshots: Benchmark = async function* ({ quick }) {
  if (process.env.ATTACCA_CORPUS) yield* largestPiece(join(process.env.ATTACCA_CORPUS, 'antescofo'));
  turnAt(0);
  const early = turnAt(0);
  yield {
    name: 'One turn of a rehearsal loop over a 20 ms loop, at minute 30',
    value: turnAt(30),
    unit: 'ms',
    peer: { name: 'at minute 0', value: early },
    goal: { atMost: 1.5 * early },
  };
  for (const days of quick ? [0.1] : [1, 30]) yield restoreAfter(days);
  const hours = quick ? 0.1 : 4;
  yield* withRig(async function* (rig) {
    const value = await resumeAfter(rig, hours * 60);
    yield* withRig(async function* (other) {
      yield {
        name: `From starting a server to playing on, after ${hours} simulated hours of a 20 ms loop`,
        value,
        unit: 'ms',
        peer: { name: 'after two minutes', value: await resumeAfter(other, 1) },
        goal: { atMost: 1000 },
      };
    });
  });
};
