import type { Labels } from '../../language/run/variables.ts';
import type { EventList, Opening, ScoreEvent } from '../../plan/event-list.ts';
import { InputError, quote } from '../../score/problem.ts';
import { firstIndex } from '../../time/search.ts';

const nameOf = ({ node, placement }: Opening) => `${placement}:${node.id}`;

/** Which events have happened in a take, and which scripts have opened. */
export class EventCursor implements Labels {
  private hasLast = false;
  private index = 0;
  private opened = 0;

  constructor(public list: EventList) {}

  /** Undefined at the start, and after a jump. */
  get last(): ScoreEvent | undefined {
    return this.hasLast ? this.list.events[this.index - 1] : undefined;
  }

  get next(): ScoreEvent | undefined {
    return this.list.events[this.index];
  }

  get nextOpening(): Opening | undefined {
    return this.list.openings[this.opened];
  }

  beatOf(label: string): number | undefined {
    return this.list.labelled(label)[0]?.beat.value;
  }

  openingsAhead(): Opening[] {
    return this.list.openings.slice(this.opened);
  }

  takeOpening(): void {
    this.opened++;
  }

  /** Returns the events that are skipped on the way to `event`. */
  take(event: ScoreEvent): ScoreEvent[] {
    const skipped = this.list.events.slice(this.index, Math.max(this.index, event.index));
    this.index = event.index + 1;
    this.hasLast = true;
    return skipped;
  }

  /** All from `beat` on is still to come. A script that has opened stays open. */
  jumpTo(beat: number): void {
    this.hasLast = false;
    this.index = this.list.indexFrom(beat);
    this.opened = Math.max(this.opened, this.openingsBefore(beat));
  }

  /** Finds its place in an edited list, with the line at `position`. */
  moveTo(list: EventList, position: number): void {
    const happenedHere = this.index - this.list.indexFrom(position);
    const openedHere = new Set(
      this.list.openings.slice(this.openingsBefore(position), this.opened).map(nameOf),
    );
    this.list = list;
    this.index = list.indexFrom(position);
    for (let left = happenedHere; left > 0 && this.next?.beat.value === position; left--) this.index++;
    this.opened = this.openingsBefore(position);
    while (this.nextOpening?.beat.value === position && openedHere.has(nameOf(this.nextOpening)))
      this.opened++;
  }

  /** By label, the nearest to come or else the latest passed; failing that by number, from 1. */
  find(name: string | number): ScoreEvent {
    const labelled = this.list.labelled(String(name));
    const event =
      labelled.find(({ index }) => index >= this.index) ??
      labelled.at(-1) ??
      this.list.events[Number(name) - 1];
    if (!event) throw new InputError(`no event has the label or number ${quote(name)}`);
    return event;
  }

  private openingsBefore(beat: number): number {
    const { openings } = this.list;
    return firstIndex(0, openings.length, (index) => (openings[index]?.beat.value ?? 0) >= beat);
  }
}
