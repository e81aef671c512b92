import type { Clock } from '../base/clock.ts';

/** More arrivals than this in one window are a crowd, and no longer two hands. */
const CROWD = 16;
const WINDOW_SECONDS = 0.02;
const GATHER_SECONDS = 0.005;
/** A crowd can start all at once, before any delay has been measured. */
const LEAST_STRAIN_SECONDS = 0.015;

/** Hands things over one by one as they come or, in a crowd, a few milliseconds' worth together. */
export class Gathering<Thing> {
  private things: Thing[] = [];
  private window = { start: -Infinity, count: 0, crowded: false };
  private cancelTimer: (() => void) | undefined;

  /** `strained` is told, before each gathering is handed over, how long the thread may be held up. */
  constructor(
    private readonly clock: Clock,
    private readonly handle: (things: Thing[]) => void,
    private readonly strained: (seconds: number) => void,
  ) {}

  add(thing: Thing): void {
    const now = this.clock.now();
    const { start, count } = this.window;
    if (now - start > WINDOW_SECONDS)
      this.window = { start: now, count: 0, crowded: count > CROWD && now - start < 4 * WINDOW_SECONDS };
    this.things.push(thing);
    if (++this.window.count <= CROWD && !this.window.crowded && !this.cancelTimer) this.flush();
    else {
      this.cancelTimer ??= this.clock.after(GATHER_SECONDS, () => {
        this.strained(Math.max(LEAST_STRAIN_SECONDS, this.clock.now() - now - GATHER_SECONDS));
        this.flush();
      });
    }
  }

  flush(): void {
    const { things } = this;
    this.cancelTimer?.();
    this.cancelTimer = undefined;
    this.things = [];
    if (things.length > 0) this.handle(things);
  }
}
