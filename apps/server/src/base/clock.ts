/** The shared clock and its timers. Tests pass in their own. */
export interface Clock {
  /** Seconds. Never steps. */
  now(): number;
  /** Returns how to cancel. */
  after(seconds: number, run: () => void): () => void;
}

/** Unix time at start, carried on by the monotonic clock, so that setting the wall clock moves nothing. */
export const systemClock: Clock = {
  now: () => (performance.timeOrigin + performance.now()) / 1000,
  after(seconds, run) {
    const timer = setTimeout(run, seconds * 1000);
    return () => clearTimeout(timer);
  },
};

/** A tenth of a percent, which stages follow as they do drift. */
const SLEW_RATE = 0.001;

/** A local clock with an offset that changes gradually. Threads that are given its `slew` have the same clock. */
export class SlewedClock implements Clock {
  readonly after: Clock['after'];

  /** `slew` holds a local time, the offset at that time, and the offset that it moves towards. */
  constructor(
    readonly local: Clock,
    readonly slew: Float64Array = new Float64Array(new SharedArrayBuffer(3 * Float64Array.BYTES_PER_ELEMENT)),
  ) {
    this.after = local.after;
  }

  now(): number {
    const local = this.local.now();
    return local + this.offsetAt(local);
  }

  protected offsetAt(local: number): number {
    const [at = 0, from = 0, to = 0] = this.slew;
    return from + Math.sign(to - from) * Math.min(Math.abs(to - from), SLEW_RATE * (local - at));
  }
}
