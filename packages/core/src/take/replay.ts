import { Engine } from '../engine/engine.ts';
import type { TraceOptions } from '../engine/trace.ts';
import { type TraceLine, TraceWriter } from '../engine/trace-writer.ts';
import { InputError } from '../score/problem.ts';
import { earlier, Ratio, type Seconds, seconds } from '../time/ratio.ts';
import type { Steps } from '../time/steps.ts';
import { applyCall, ratioOf } from './calls.ts';
import type { Take, TakeEntry, TakeHeader } from './take.ts';

export type ReplayOptions = Pick<TraceOptions, 'until' | 'origins' | 'voicing' | 'onProblem'>;

/** Runs a playing engine up to `goal`, about a second of the take at each yield. */
export function* advanceInSteps(engine: Engine, goal: Seconds): Steps {
  while (engine.state === 'playing' && engine.now.value < goal.value) {
    const next = Math.min(goal.value, Math.max(engine.nextTime(), engine.now.value));
    engine.advanceTo(earlier(goal, Ratio.of(Math.floor(next) + 1)));
    yield;
  }
}

/** `retrace` for a log that is still being written: the result takes its entries one by one.
 * An engine that was restored from a snapshot is past the header. */
export function retracer(
  engine: Engine,
  header: TakeHeader | undefined,
  onProblem?: ReplayOptions['onProblem'],
): (entry: TakeEntry) => Steps {
  if (header) engine.seed = header.seed;
  let started = false;
  return function* (entry) {
    const at = ratioOf<'seconds'>(entry.at);
    yield* advanceInSteps(engine, at);
    if (entry.call === 'play' && !started && header) engine.lap = header.lap;
    started ||= entry.call === 'play';
    try {
      applyCall(engine, entry);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onProblem?.({ severity: 'error', message: `the ${entry.call} at ${at.value} s: ${error.message}` });
    }
    yield;
  };
}

/**
 * Takes a new engine through a take's log, a step at each yield. At the end it is in the state of the engine
 * that made the log, with the same action ids, and can go on from there.
 */
export function* retrace(
  engine: Engine,
  { header, entries }: Take,
  { until = Infinity, onProblem }: ReplayOptions = {},
): Steps {
  const take = retracer(engine, header, onProblem);
  for (const entry of entries) {
    if (ratioOf(entry.at).value > until) return yield* advanceInSteps(engine, seconds(until));
    yield* take(entry);
  }
}

/** Runs a take again at full speed, and yields each thing that was sent. Notes that a cut log leaves are ended. */
export function* replay(take: Take, options: ReplayOptions = {}): Generator<TraceLine> {
  const writer = new TraceWriter(options);
  const engine: Engine = new Engine({
    send: (dated, origin) => writer.write(dated, origin),
    event: (event, time) =>
      writer.writeEvent(event, time, engine.planner.cues.scripts.program(event.node.id)),
    problem: options.onProblem ?? (() => {}),
  });
  for (const _step of retrace(engine, take, options)) yield* writer.drain();
  engine.pause();
  yield* writer.drain();
}
