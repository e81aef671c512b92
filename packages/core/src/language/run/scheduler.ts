import { Heap } from '../../time/heap.ts';
import type { Times } from '../../time/timekeeper.ts';
import type { Observer } from './observer.ts';
import { compareTurns, isLive, type Turn, type Wait, WaitQueue } from './waits.ts';

/** Dates that differ by less than the grid to which inexact ones are rounded are one instant. */
export const ROUNDING = 1e-9;

/** All that is waiting for a date, and what is ready to run at this instant. */
export class Scheduler {
  readonly byPosition: WaitQueue;
  readonly byPulse: WaitQueue;
  readonly byClock: WaitQueue;
  /** Grows with each logical instant: a new date, an event or an input. */
  instant = 0;
  /** The beat of the next event. What is dated there waits for it. */
  gate = Infinity;
  private readonly ready = new Heap<Wait>(compareTurns);
  private ages = 0;

  constructor(
    readonly times: Times,
    private readonly observer?: Observer,
  ) {
    this.byPosition = new WaitQueue(times, 'position', observer);
    this.byPulse = new WaitQueue(times, 'pulse', observer);
    this.byClock = new WaitQueue(times, 'clock', observer);
  }

  nextAge(): number {
    return ++this.ages;
  }

  /** Makes ready all that is due. Nothing dated in the score at or after `gate` is; the first wait of `due` is. */
  collect(gate: number, due?: WaitQueue): void {
    const { ready, byPosition, byPulse, byClock, times } = this;
    this.gate = gate;
    due?.release(ready, due.next()?.value ?? 0);
    if (byPosition.next()) byPosition.release(ready, times.position.value + ROUNDING, gate);
    if (byPulse.next()) byPulse.release(ready, times.pulse.value + ROUNDING);
    if (byClock.next()) byClock.release(ready, times.clock.value + ROUNDING);
  }

  makeReady(wait: Wait): void {
    this.observer?.waits(wait, 'turn');
    this.ready.push(wait);
  }

  first(): Wait | undefined {
    for (let wait = this.ready.peek(); wait; wait = this.ready.peek()) {
      if (isLive(wait)) return wait;
      this.ready.pop();
    }
    return undefined;
  }

  runFirst(): void {
    const wait = this.first();
    if (!wait) return;
    this.ready.pop();
    this.observer?.runs(wait);
    wait.sleeper.wake(wait);
  }

  /** Whether something that is ready comes before this turn. */
  precedes(turn: Turn): boolean {
    const first = this.first();
    return first !== undefined && compareTurns(first, turn) < 0;
  }
}
