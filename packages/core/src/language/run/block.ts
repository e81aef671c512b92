import { LIMITS } from '../../score/limits.ts';
import { Runaway } from '../values/value.ts';
import type { Runtime } from './runtime.ts';

/** What the heavier things cost, in steps. */
export const STEPS = { wait: 8, launch: 8, process: 32 } as const;

/** So few are covered by the steps that it takes to make them. */
const FEW_VALUES = 16;

/** One top-level action with all that it launches. It is what is stopped when a script runs away. */
export class Block {
  stopped = false;
  /** Why it is to be stopped at its next step, if it has used too much of the take's budget. */
  overdrawn: string | undefined;
  private spent = 0;
  private since: number;

  constructor(private readonly runtime: Runtime) {
    this.since = runtime.times.clock.value;
  }

  /** It has made a tab, a map or a string of this length. */
  made(length: number): void {
    if (length > FEW_VALUES) this.runtime.budget.chargeValues(this, length);
  }

  spend(steps: number): void {
    const { runtime } = this;
    this.spent += steps;
    runtime.steps += steps;
    if (runtime.steps >= runtime.budget.dueAt) runtime.budget.chargeSteps(this);
    if (this.overdrawn) throw new Runaway(this.overdrawn);
    if (this.spent <= LIMITS.stepsPerSecond && !this.stopped) return;
    const elapsed = runtime.times.clock.value - this.since;
    // What was spent is forgiven at the allowed rate, but idle time is not saved up.
    this.spent = Math.max(steps, this.spent - Math.min(elapsed, 1) * LIMITS.stepsPerSecond);
    this.since += elapsed;
    if (this.spent > LIMITS.stepsPerSecond * 0.99 || this.stopped)
      throw new Runaway(
        `one block may take ${LIMITS.stepsPerSecond} steps a second at most, as an endless loop with no delay would`,
      );
  }
}
