import type { VoicingOptions } from '../playout/midi-voicing.ts';
import type { Problem } from '../score/problem.ts';
import type { ScoreEdit } from '../score/score.ts';
import { Ratio, type Seconds, seconds } from '../time/ratio.ts';
import { Engine } from './engine.ts';
import { type OfflineOptions, startOffline } from './offline.ts';
import { type TraceLine, TraceWriter } from './trace-writer.ts';

export interface TraceOptions extends OfflineOptions {
  /** Seconds, included. Default: the end, or for an endless score ten minutes after its last new item. */
  until?: number;
  /** Adds to each line the `item` that made it and, for a script, the `line`, the `label` and an included `file`. */
  origins?: boolean;
  voicing?: VoicingOptions;
  /** Ends the notes that are sounding at `until`. Default: false. */
  releaseAtUntil?: boolean;
  onProblem?: (problem: Problem) => void;
}

const ENDLESS_SECONDS = 600;
const LARGEST_STEP_SECONDS = 1;

/** Runs a score at full speed, and yields each thing that a stage would send. */
export function* trace(score: ScoreEdit, options: TraceOptions = {}): Generator<TraceLine> {
  const { inputs = [], onProblem = () => {} } = options;
  const writer = new TraceWriter(options);
  const engine = new Engine({
    send: (dated, origin) => writer.write(dated, origin),
    event: (event, time) =>
      writer.writeEvent(event, time, engine.planner.cues.scripts.program(event.node.id)),
    problem: onProblem,
    runJob: options.runJob,
  });
  const writtenEnd = startOffline(engine, score, options);
  const until = options.until ?? Math.max(writtenEnd, inputs.at(-1)?.time ?? 0) + ENDLESS_SECONDS;

  function* runTo(limit: number): Generator<TraceLine> {
    for (let next = engine.nextTime(); next <= limit; next = engine.nextTime()) {
      const goal: Seconds = Ratio.of(Math.floor(Math.max(next, engine.now.value)) + LARGEST_STEP_SECONDS);
      engine.advanceTo(goal.value < limit ? goal : seconds(limit));
      yield* writer.drain();
      if (goal.value >= limit) break;
    }
    yield* writer.drain();
  }

  yield* runTo(until);
  const ended = engine.nextTime() === Infinity;
  if (!ended && options.until === undefined) {
    onProblem({
      severity: 'warning',
      message: `this score never ends; it was cut at ${Math.round(until)} s`,
    });
  }
  if (ended) writer.release();
  else if (options.releaseAtUntil) engine.pause();
  yield* writer.drain();
}
