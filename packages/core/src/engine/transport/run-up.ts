import type { ScriptJob } from '../../language/run/jobs.ts';
import type { InUse, Planner } from '../../plan/planner.ts';
import { replayChanges } from '../../plan/replay-changes.ts';
import { LIMITS } from '../../score/limits.ts';
import type { Beats } from '../../time/ratio.ts';
import type { Arrival } from '../outputs/chase.ts';
import { advance, moveToEnd } from '../schedule/advance.ts';
import { copyState } from '../snapshot/copy.ts';
import type { Performance, PerformanceHost } from '../sources/performance.ts';
import type { Bookmark, Bookmarks } from './bookmarks.ts';
import { SilentRun } from './silent-run.ts';

/** A long run leaves a bookmark this often, so that the next seek has no more than this to do. */
const STEPS_BETWEEN_BOOKMARKS = 500_000;

export interface RunUpOptions {
  planner: Planner;
  bookmarks: Bookmarks;
  seed: number;
  inUse: InUse;
  /** Counted from the start of the score. */
  mostSteps: number;
}

/**
 * Runs the score silently up to just before a beat, from the nearest bookmark. What it arrives at does not depend
 * on which bookmarks there are. It brings the plan to that beat too.
 */
export class RunUp {
  private readonly key: string;
  private readonly start: Bookmark | undefined;
  private readonly replay;
  private run: SilentRun | undefined;
  private changes = 0;

  constructor(
    private readonly beat: Beats,
    private readonly options: RunUpOptions,
  ) {
    const { planner, bookmarks, inUse, mostSteps, seed } = options;
    this.key = bookmarksKey(planner, seed);
    this.start = bookmarks.nearest(this.key, beat.value, mostSteps);
    this.replay = replayChanges(planner, beat.value, inUse, (date, make) => {
      if (this.changes++ < (this.start?.run.changes ?? 0)) return void make();
      const run = this.runTo(date);
      if (run.isRunning) moveToEnd(run.performance, date);
      else if (run.changes === this.changes - 1) this.keep(run, undefined);
      const { items, tempoChanged } = make();
      if (!run.isRunning) return;
      run.changes = this.changes;
      if (tempoChanged) run.performance.time.pin({ tempo: planner.tempo });
      run.performance.revise({ items, edited: [] });
    });
  }

  /** Leaves a bookmark there, or as far as the steps have reached. */
  finish(): SilentRun {
    const { start, beat } = this;
    if (!this.run && start?.goal === beat.value) return start.run;
    const run = this.runTo(beat);
    // One that has broken off before a change has left its bookmark then.
    if (run.changes === this.changes) this.keep(run, run.isRunning ? beat.value : undefined);
    return run;
  }

  /** The performance at the beat, playing for `host`, and what it has left for the outputs and the workers. */
  arrive(host: PerformanceHost): Arrival & { performance: Performance; jobs: ScriptJob[] } {
    const { beat, replay } = this;
    const { planner } = this.options;
    const run = this.finish();
    const swaps = [...swapsFor(run, planner), [run, host] as const];
    const { performance, jobs } = copyState(
      { performance: run.performance, jobs: [...run.jobs.values()] },
      swaps,
    ).state;
    for (const problem of run.problems) host.report(problem);
    if (!replay.complete)
      host.report({
        severity: 'error',
        message: `only the first ${LIMITS.changesReplayedOnSeek} changes before this point were replayed`,
      });
    if (run.steps <= this.options.mostSteps) moveToEnd(performance, beat);
    else {
      host.report({
        severity: 'warning',
        message: `the scripts were run up to beat ${Math.floor(run.position)} only: ${LIMITS.stepsReplayedOnSeek} steps are replayed at most, beyond what the take has played`,
      });
      performance.leapTo(beat);
      performance.scripts.revise();
    }
    return { performance, jobs, levels: run.levels, leftBy: replay.leftBy };
  }

  private runTo(end: Beats): SilentRun {
    const { planner, seed, mostSteps } = this.options;
    const { start } = this;
    this.run ??= start
      ? copyState(start.run, swapsFor(start.run, planner)).state
      : new SilentRun(planner, seed);
    const { run } = this;
    run.end = end;
    while (run.steps <= mostSteps) {
      run.mostSteps = Math.min(mostSteps, run.steps + STEPS_BETWEEN_BOOKMARKS);
      if (advance(run)) break;
      if (run.steps <= mostSteps) this.keep(run, undefined);
    }
    return run;
  }

  private keep(run: SilentRun, goal: number | undefined): void {
    const { state, size } = copyState(run, [[run.planner, run.planner]]);
    this.options.bookmarks.add(this.key, { run: state, size, goal });
  }
}

/** Bookmarks hold for as long as this stays the same. */
export const bookmarksKey = (
  { cuesVersion, following }: Pick<Planner, 'cuesVersion' | 'following'>,
  seed: number,
): string => `${cuesVersion} ${following} ${seed}`;

/** A bookmark may have been made with a fork of the planner, or with an earlier list of the same events. */
const swapsFor = (run: SilentRun, planner: Planner): (readonly [object, object])[] => [
  [run.planner, planner],
  [run.performance.cursor.list, planner.cues.list],
];
