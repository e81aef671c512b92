import { Ratio } from '../../time/ratio.ts';
import { isLive, newWait, type Sleeper, type TimeBase, type Wait } from './waits.ts';

/** Beats that run at their own rate against another time base. */
export class LocalTime implements TimeBase {
  /** Each wait, with the one that stands for it on the other base. */
  private readonly waits = new Map<Wait, Wait | undefined>();
  private pinned: { local: Ratio; outer: Ratio };
  private sweepAt = 64;

  constructor(
    readonly outer: TimeBase,
    public rate: Ratio,
  ) {
    this.pinned = { local: Ratio.of(0), outer: outer.now() };
  }

  now(): Ratio {
    return this.pinned.local.plus(this.outer.now().minus(this.pinned.outer).times(this.rate));
  }

  add(wait: Wait): void {
    this.forward(wait);
    if (this.waits.size < this.sweepAt) return;
    for (const each of this.waits.keys()) if (!isLive(each)) this.waits.delete(each);
    this.sweepAt = 2 * this.waits.size + 64;
  }

  /** At a rate of zero, time stands still. */
  setRate(rate: Ratio): void {
    if (rate.value === this.rate.value) return;
    this.pinned = { local: this.now(), outer: this.outer.now() };
    this.rate = rate;
    for (const [wait, outer] of this.waits) {
      if (outer) outer.cancelled = true;
      if (isLive(wait)) this.forward(wait);
      else this.waits.delete(wait);
    }
  }

  /** The wait that stood for this one on the other base is over. */
  release(wait: Wait): void {
    this.waits.delete(wait);
    if (isLive(wait)) wait.sleeper.wake(wait);
  }

  private forward(wait: Wait): void {
    const { local, outer } = this.pinned;
    const date = this.rate.num > 0 ? outer.plus(wait.date.minus(local).over(this.rate)) : undefined;
    const standIn = date && newWait(wait.owner, wait.place, date, new Relay(this, wait));
    this.waits.set(wait, standIn);
    if (standIn) this.outer.add(standIn);
  }
}

/** Passes the end of a stand-in on to the wait that it stands for. */
export class Relay implements Sleeper {
  constructor(
    private readonly time: LocalTime,
    private readonly wait: Wait,
  ) {}

  wake(): void {
    this.time.release(this.wait);
  }
}
