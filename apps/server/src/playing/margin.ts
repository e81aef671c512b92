/** Covers the server's own timer and the hand-over between threads on the stage. */
export const FLOOR_SECONDS = 0.005;
const CEILING_SECONDS = 1.5;
const LONGEST_STRAIN_SECONDS = 0.1;
/** How fast the margin comes down, in seconds each second. It goes up at once. */
const FALL_RATE = 0.02;

/** How far ahead of now an action must be decided to reach the stages that play together in time. */
export class Margin {
  private needed = FLOOR_SECONDS;
  private held = { margin: FLOOR_SECONDS, at: 0 };

  constructor(readonly pinnedSeconds?: number) {}

  at(now: number): number {
    return this.pinnedSeconds ?? Math.max(this.needed, this.held.margin - FALL_RATE * (now - this.held.at));
  }

  /** The server has been held up for this long, and may be again between deciding an action and sending it. */
  cover(seconds: number, now: number): void {
    const margin = this.needed + Math.min(LONGEST_STRAIN_SECONDS, 2 * seconds);
    this.held = { margin: Math.max(this.at(now), margin), at: now };
  }

  /** `seconds` is what the slowest stage needs. It falls `atOnce` when a slower one no longer counts. */
  fit(seconds: number, now: number, atOnce: boolean): void {
    this.held = { margin: atOnce ? 0 : this.at(now), at: now };
    this.needed = Math.min(CEILING_SECONDS, FLOOR_SECONDS + seconds);
  }
}
