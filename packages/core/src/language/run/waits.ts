import { compareNodes, type ScoreNode } from '../../score/node.ts';
import { Heap } from '../../time/heap.ts';
import type { Ratio } from '../../time/ratio.ts';
import type { Times } from '../../time/timekeeper.ts';
import type { Observer } from './observer.ts';

/** Whoever waits. Its waits lapse once it is no longer running. */
export interface Waiter {
  readonly node: ScoreNode;
  readonly age: number;
  readonly running: boolean;
}

/** A place in the score: the item, then the offset in its text. */
export interface Turn {
  readonly owner: Waiter;
  readonly place: number;
}

/** Whatever acts when a wait is over. */
export interface Sleeper {
  wake(wait: Wait): void;
}

export interface Wait extends Turn {
  date: Ratio;
  cancelled: boolean;
  readonly sleeper: Sleeper;
  /** Tells the sleeper which of its waits this is. */
  readonly reason: string;
}

export function newWait(owner: Waiter, place: number, date: Ratio, sleeper: Sleeper, reason = ''): Wait {
  return { owner, place, date, cancelled: false, sleeper, reason };
}

/** Something that a delay can be measured on. */
export interface TimeBase {
  now(): Ratio;
  add(wait: Wait): void;
}

export const isLive = (wait: Wait): boolean => !wait.cancelled && wait.owner.running;

/** The order within an instant: by place in the score, then by age. */
export function compareTurns(a: Turn, b: Turn): number {
  const first = a.owner.node;
  const second = b.owner.node;
  const byItem = first.id === second.id ? 0 : compareNodes(first, second);
  return byItem || a.place - b.place || a.owner.age - b.owner.age;
}

export const compareDates = (a: Wait, b: Wait): number => a.date.value - b.date.value;

/** Waits in order of date. */
export class WaitQueue implements TimeBase {
  private readonly heap = new Heap<Wait>(compareDates);
  private sweepAt = 1024;

  constructor(
    private readonly times: Times,
    private readonly counts: 'position' | 'pulse' | 'clock',
    private readonly observer: Observer | undefined,
  ) {}

  now(): Ratio {
    const { times, counts } = this;
    return counts === 'pulse' ? times.pulse : counts === 'clock' ? times.clock : times.position;
  }

  add(wait: Wait): void {
    this.observer?.waits(wait, this.counts);
    this.heap.push(wait);
    if (this.heap.size < this.sweepAt) return;
    // Lapsed waits leave when they come up, which for a long one may be never.
    this.heap.filter(isLive);
    this.sweepAt = 2 * this.heap.size + 1024;
  }

  next(): Ratio | undefined {
    for (let wait = this.heap.peek(); wait; wait = this.heap.peek()) {
      if (isLive(wait)) return wait.date;
      this.heap.pop();
    }
    return undefined;
  }

  /** Moves the waits dated up to `through`, and before `before`, into `ready`. */
  release(ready: Heap<Wait>, through: number, before = Infinity): void {
    for (let date = this.next(); date && date.value <= through && date.value < before; date = this.next())
      ready.push(this.heap.pop() as Wait);
  }

  /** Moves every wait by the same length. */
  shift(by: Ratio): void {
    this.heap.filter((wait) => {
      wait.date = wait.date.plus(by);
      return true;
    });
  }
}
