import {
  beats,
  type ItemOf,
  type Planner,
  type Problem,
  quote,
  Ratio,
  type ScoreNode,
  spanOf,
  unlessTooDense,
} from '@attacca/core';
import type { Lead } from '@attacca/protocol';

/** A job is allowed half as long again as its longest run, and time to go to a worker and back. */
const SAFETY = { factor: 1.5, seconds: 0.02 };
/** Of a compute in a loop, and of all together. */
const PLAYINGS = { each: 16, all: 2000 };
const LEAD_STEP = { beats: 0.25, ms: 10 };

export interface Measured {
  node: ScoreNode<ItemOf<'compute'>>;
  runs: number;
  longestMs: number;
}

interface Trial {
  of: Measured;
  beat: number;
  start: number;
  due: number;
  finish: number;
}

/** The first playings of an item, in seconds of the score. */
function playingsOf(of: Measured, planner: Planner): Trial[] {
  const { node } = of;
  const { tempo } = planner;
  const series = planner.occurrences(node);
  const { first } = series.extent();
  const starts: number[] = [];
  // A standby item has no date, and is judged as if it were launched at the start.
  if (first === Infinity) starts.push(0);
  for (
    let from = first, width = 1;
    from < first + 1e4 && starts.length < PLAYINGS.each;
    from += width, width *= 2
  ) {
    const found = unlessTooDense(() => series.starts(from, from + width, 1000));
    starts.push(...(found?.map(({ value }) => value) ?? [from]));
    if (!node.inLoop) break;
  }
  return starts.slice(0, PLAYINGS.each).map((beat) => ({
    of,
    beat,
    start: tempo.secondsAt(beats(beat)).value,
    due: tempo.secondsAt(tempo.after(beats(beat), spanOf(node.item.due), node.bpm)).value,
    finish: 0,
  }));
}

/** Plays the queue through: each worker that comes free takes the waiting job with the earliest deadline. */
function simulate(trials: Trial[], workers: number): void {
  const coming = trials.toSorted((a, b) => b.start - a.start);
  const waiting: Trial[] = [];
  const freeAt = new Array<number>(workers).fill(0);
  let now = 0;
  while (coming.length + waiting.length > 0) {
    const worker = freeAt.indexOf(Math.min(...freeAt));
    now = Math.max(now, freeAt[worker] ?? 0, waiting.length > 0 ? 0 : (coming.at(-1)?.start ?? 0));
    while ((coming.at(-1)?.start ?? Infinity) <= now) waiting.push(coming.pop() as Trial);
    const trial = waiting.sort((a, b) => b.due - a.due).pop() as Trial;
    freeAt[worker] = now + (trial.of.longestMs / 1000) * SAFETY.factor;
    trial.finish = (freeAt[worker] ?? 0) + SAFETY.seconds;
  }
}

/** The `due` that gives so many seconds, in the unit that the item's is written in. */
function dueFor({ of: { node }, beat, start }: Trial, seconds: number, { tempo }: Planner): number | string {
  if (spanOf(node.item.due).unit === 'seconds')
    return `${Math.ceil((seconds * 1000) / LEAD_STEP.ms) * LEAD_STEP.ms}ms`;
  const length =
    node.bpm === undefined
      ? tempo.beatAt(Ratio.near(start + seconds)).value - beat
      : (seconds * node.bpm) / 60;
  return Math.ceil(length / LEAD_STEP.beats) * LEAD_STEP.beats;
}

/** Whether each measured compute will be in time, with the others that compete for the workers. */
export function leadsOf(measured: Measured[], planner: Planner, workers: number): Lead[] {
  const each = Math.max(1, Math.floor(PLAYINGS.all / measured.length));
  const all = measured.map((one) => playingsOf(one, planner).slice(0, each));
  const isDated = ([first]: Trial[]) => first && planner.occurrences(first.of.node).extent().first < Infinity;
  simulate(all.filter(isDated).flat(), Math.max(1, workers));
  for (const trials of all) if (!isDated(trials)) simulate(trials, 1);
  return all.flatMap((trials) => {
    const [worst] = trials.toSorted((a, b) => b.finish - b.due - (a.finish - a.due));
    if (!worst) return [];
    const { node, runs, longestMs } = worst.of;
    const needed = worst.finish - worst.start;
    return {
      item: node.id,
      runs,
      longestMs: Math.ceil(longestMs),
      leadMs: Math.round((worst.due - worst.start) * 1000),
      neededMs: Math.ceil(needed * 1000),
      inTime: worst.finish <= worst.due,
      due: dueFor(worst, needed, planner),
    };
  });
}

export const leadWarning = ({ item, longestMs, leadMs, neededMs, due }: Lead): Problem => ({
  severity: 'warning',
  item,
  message: `compute ${quote(item)} may be late: it has taken ${longestMs} ms and needs a lead of ${neededMs} ms, but has ${leadMs} ms; a "due" of ${quote(due)} would do`,
});
