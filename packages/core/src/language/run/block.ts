import { LIMITS } from '../../score/limits.ts';
import type { Times } from '../../time/timekeeper.ts';
import { Runaway } from '../values/value.ts';

/** What the heavier things cost, in steps. */
export const STEPS = { wait: 8, launch: 8, process: 32 } as const;

/** One top-level action with all that it launches. It is what is stopped when a script runs away. */
export class Block {
  stopped = false;
  private spent = 0;
  private since: number;

  constructor(
    private readonly times: Times,
    private readonly total: { steps: number },
  ) {
    this.since = times.clock.value;
  }

  spend(steps: number): void {
    this.spent += steps;
    this.total.steps += steps;
    if (this.spent <= LIMITS.stepsPerSecond && !this.stopped) return;
    const elapsed = this.times.clock.value - this.since;
    // What was spent is forgiven at the allowed rate, but idle time is not saved up.
    this.spent = Math.max(steps, this.spent - Math.min(elapsed, 1) * LIMITS.stepsPerSecond);
    this.since += elapsed;
    if (this.spent > LIMITS.stepsPerSecond * 0.99 || this.stopped)
      throw new Runaway(
        `one block may take ${LIMITS.stepsPerSecond} steps a second at most, as an endless loop with no delay would`,
      );
  }
}
