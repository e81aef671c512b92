import { type Engine, type Forecast, Ratio } from '@attacca/core';
import type { Clock } from '../base/clock.ts';
import { HORIZON_SECONDS } from './dispatch.ts';

/** It works for this long at a time, which is the most that an input has to wait for it, but for one copy. */
const SLICE_SECONDS = 0.001;
/** The horizon moves on in steps, so that a stage gets a few full batches and not many of one action. */
const STEPS_A_SECOND = 10;
/** Copies come this far apart at least, and further if they would take more than their share of the thread. */
const SHORTEST_GAP_SECONDS = 0.1;
const SHARE = 0.2;
/** So many may come at once after a quiet time, as for the events of a chord. */
const BURST = 3;

/** Decides when the forecast is worked on, so that a cue never waits for it. */
export class LookAhead {
  /** Copies that may be made at once. It fills up again with time. */
  private credit = BURST;
  private creditAt = -Infinity;
  /** The seconds that the latest copy has taken to reach the horizon. */
  private cost = 0;
  private hasReached = true;

  constructor(
    private readonly clock: Clock,
    private readonly engine: Engine,
    private readonly forecast: Forecast,
  ) {}

  /** After a jump nothing that was told holds, so the next copy must not wait. */
  hurry(): void {
    this.credit = Math.max(1, this.credit);
  }

  /** Does one slice of the work, or as many as fit in `seconds`. Returns how soon it has more to do. */
  work(seconds = SLICE_SECONDS): number {
    const { clock, engine, forecast } = this;
    const start = clock.now();
    const gap = Math.max(SHORTEST_GAP_SECONDS, this.cost / SHARE);
    // A costly copy gets no burst.
    const most = gap > SHORTEST_GAP_SECONDS ? 1 : BURST;
    this.credit = Math.min(most, this.credit + (start - this.creditAt) / gap);
    this.creditAt = start;
    if (forecast.needsCopy) {
      if (this.credit < 1) return (1 - this.credit) * gap;
      this.credit--;
      [this.cost, this.hasReached] = [0, false];
    }
    const end = Ratio.of<'seconds'>(
      Math.ceil((engine.now.value + HORIZON_SECONDS) * STEPS_A_SECOND),
      STEPS_A_SECOND,
    );
    const isDone = forecast.lookAhead(end.minus(engine.now), () => clock.now() - start > seconds);
    if (!this.hasReached) this.cost += clock.now() - start;
    this.hasReached ||= isDone;
    return isDone ? Infinity : 0;
  }
}
