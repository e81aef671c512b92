import { Heap } from '../../time/heap.ts';
import type { Seconds } from '../../time/ratio.ts';

/** Whatever has put something on the agenda. It gets the `entry` back when that is due. */
export interface AgendaOwner<Entry> {
  due(entry: Entry): void;
}

interface Dated {
  time: Seconds;
  order: number;
  owner: AgendaOwner<unknown>;
  entry: unknown;
}

export const compareAgenda = (a: Dated, b: Dated): number => a.time.value - b.time.value || a.order - b.order;

/** Things to do at a time of the take, whatever the score does meanwhile. Those of one time keep their order. */
export class Agenda {
  private readonly entries = new Heap<Dated>(compareAgenda);
  private added = 0;

  get next(): Seconds | undefined {
    return this.entries.peek()?.time;
  }

  add<Entry>(time: Seconds, owner: AgendaOwner<Entry>, entry: Entry): void {
    this.entries.push({ time, order: this.added++, owner, entry });
  }

  runNext(): void {
    const next = this.entries.pop();
    next?.owner.due(next.entry);
  }

  clear(): void {
    this.entries.clear();
  }
}
