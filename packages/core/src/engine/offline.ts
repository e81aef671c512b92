import type { JobRunner } from '../compute/job-book.ts';
import type { ScoreEdit } from '../score/score.ts';
import { beats, seconds } from '../time/ratio.ts';
import type { WrittenSpan } from '../time/span.ts';
import type { Engine } from './engine.ts';
import type { Input } from './transport/input.ts';

export interface OfflineOptions {
  /** In order of time. If any is an event, all events wait for theirs. */
  inputs?: readonly { time: number; input: Input }[];
  from?: WrittenSpan;
  seed?: number;
  /** Runs a job to its end. Without it every job is late. */
  runJob?: JobRunner;
}

/** Starts a take whose inputs are all known beforehand. Returns the seconds until its last written date. */
export function startOffline(
  engine: Engine,
  score: ScoreEdit,
  options: Omit<OfflineOptions, 'runJob'>,
): number {
  const { inputs = [] } = options;
  engine.seed = options.seed ?? 0;
  engine.edit(score);
  engine.setFollow(inputs.some(({ input }) => 'event' in input || 'next' in input || 'heard' in input));
  if (options.from !== undefined) engine.seek(engine.locate(options.from));
  engine.play();
  const { plan, tempo, cues } = engine.planner;
  const lastBeat = Math.max(plan.end().beat, cues.list.events.at(-1)?.beat.value ?? 0);
  const seen = new Set<string | number | undefined>();
  for (const { time, input } of inputs) {
    if (input.id === undefined || !seen.has(input.id)) engine.expect(input, seconds(time));
    seen.add(input.id);
  }
  return tempo.secondsAt(beats(lastBeat)).minus(tempo.secondsAt(engine.position)).value;
}
