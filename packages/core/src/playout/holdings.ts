import { type Effect, sameEffect } from '../effects/effect.ts';
import { Heap } from '../time/heap.ts';
import type { Repair, StageAction } from './batch.ts';
import { Ledger } from './ledger.ts';

/** Two servers of one take agree on a date to within a millisecond. */
export const isSameDate = (a: number, b: number): boolean => Math.abs(a - b) <= 0.001;

export interface Held extends StageAction {
  /** Set for a level that is played only if it is needed. */
  repair?: Repair | undefined;
}

interface Entry extends Held {
  arrival: number;
  isHeld: boolean;
  /** The fence under which it was played, if it was. */
  playedUnder: number | undefined;
  /** The action played after it. */
  next: Entry | undefined;
}

/** The actions that wait for their dates, and those played lately, so that a correction that comes late repeats nothing. */
export class Holdings {
  /** Of the server that is being listened to. */
  fence = 0;
  private readonly queue = new Heap<Entry>((a, b) => a.time - b.time || a.arrival - b.arrival);
  private readonly known = new Ledger<Entry>();
  private oldestPlayed: Entry | undefined;
  private newestPlayed: Entry | undefined;
  private heldCount = 0;
  private arrivals = 0;

  /** Replaces a held action of the same id, and ignores one that has been played, which it then returns. */
  hold({ id, time, effect, repair }: Held): StageAction | undefined {
    const earlier = this.known.get(id);
    if (earlier && this.isRepeated(earlier, time, effect)) return earlier;
    if (earlier) this.drop(earlier);
    const entry = {
      id,
      time,
      effect,
      repair,
      arrival: this.arrivals++,
      isHeld: true,
      playedUnder: undefined,
      next: undefined,
    };
    this.heldCount++;
    this.known.add(entry);
    this.queue.push(entry);
    if (this.queue.size > 2 * this.heldCount + 1000) this.queue.filter(({ isHeld }) => isHeld);
    return undefined;
  }

  /** Returns its effect if it has been played already. */
  withdraw(id: string): Effect | undefined {
    const entry = this.known.get(id);
    if (!entry?.isHeld) return entry?.effect;
    this.drop(entry);
    return undefined;
  }

  has(id: string): boolean {
    return this.known.get(id)?.isHeld === true;
  }

  first(): StageAction | undefined {
    while (this.queue.peek()?.isHeld === false) this.queue.pop();
    return this.queue.peek();
  }

  /** The first action, if it is due by `time`. It then counts as played. */
  takeDue(time: number): Held | undefined {
    const entry = (this.first()?.time ?? Infinity) <= time ? this.queue.pop() : undefined;
    if (!entry) return undefined;
    entry.isHeld = false;
    entry.playedUnder = this.fence;
    this.heldCount--;
    if (this.oldestPlayed && this.newestPlayed) this.newestPlayed.next = entry;
    else this.oldestPlayed = entry;
    this.newestPlayed = entry;
    return entry;
  }

  /** Lets go of all that is held, except what `keep` wants. */
  dropHeld(keep?: (action: StageAction) => boolean): void {
    this.queue.filter((entry) => {
      if (!keep?.(entry)) this.drop(entry);
      return entry.isHeld;
    });
  }

  forgetPlayedBefore(time: number): void {
    for (let entry = this.oldestPlayed; entry && entry.time < time; entry = this.oldestPlayed) {
      this.known.remove(entry);
      this.oldestPlayed = entry.next;
      entry.next = undefined;
    }
  }

  /**
   * A server that died may have used ids that its log does not account for, so after a takeover an id is not enough.
   * With its date and output it is, though an input has since changed the action's values.
   */
  private isRepeated(
    { playedUnder, time: playedAt, effect: played }: Entry,
    time: number,
    effect: Effect,
  ): boolean {
    if (playedUnder === undefined) return false;
    const outputOf = (each: Effect) => ('output' in each ? each.output : undefined);
    const isInSamePlace =
      isSameDate(playedAt, time) && played.kind === effect.kind && outputOf(played) === outputOf(effect);
    return playedUnder >= this.fence || isInSamePlace || sameEffect(played, effect);
  }

  private drop(entry: Entry): void {
    if (!entry.isHeld) return;
    entry.isHeld = false;
    this.heldCount--;
    this.known.remove(entry);
  }
}
