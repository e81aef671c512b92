import type { Clock } from '../base/clock.ts';

/** Runs at once if it has been quiet, and otherwise once more at the end of the interval. */
export class Throttle {
  private ranAt = -Infinity;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly seconds: number,
    private readonly work: () => void,
  ) {}

  ask(): void {
    if (this.cancel) return;
    const wait = this.ranAt + this.seconds - this.clock.now();
    if (wait <= 0) this.run();
    else this.cancel = this.clock.after(wait, () => this.run());
  }

  /** Without waiting. */
  run(): void {
    this.stop();
    this.ranAt = this.clock.now();
    this.work();
  }

  stop(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}
