import type { SilentRun } from './silent-run.ts';

/** A snapshot of the silent run from the start. It is only ever copied, never run. */
export interface Bookmark {
  run: SilentRun;
  /** How many values it holds. */
  size: number;
  /** The beat before which it has nothing left to do, if that is known. */
  goal: number | undefined;
}

const MOST_BOOKMARKS = 64;
const MOST_VALUES = 2_000_000;
/** A loop's start and the front of the run are used in turn, and must both stay. */
const LATEST_KEPT = 3;

/** Where seeks and loop turns start from. It is a cache: no part of a take's state, and shared by its copies. */
export class Bookmarks {
  private key = '';
  /** The latest used comes last. */
  private all: Bookmark[] = [];

  /** The furthest that a run to `beat`, of `mostSteps` at most, would have passed through. */
  nearest(key: string, beat: number, mostSteps: number): Bookmark | undefined {
    let best: Bookmark | undefined;
    for (const each of key === this.key ? this.all : []) {
      const fits = (each.goal === beat || each.run.position < beat) && each.run.steps <= mostSteps;
      if (fits && best?.goal !== beat && (!best || each.goal === beat || isFurther(each, best))) best = each;
    }
    if (best) this.all = [...this.all.filter((each) => each !== best), best];
    return best;
  }

  add(key: string, bookmark: Bookmark): void {
    if (key !== this.key) [this.key, this.all] = [key, []];
    this.all.push(bookmark);
    const isTooMuch = () =>
      this.all.length > MOST_BOOKMARKS || this.all.reduce((sum, { size }) => sum + size, 0) > MOST_VALUES;
    while (this.all.length > LATEST_KEPT && isTooMuch()) this.dropLeastUseful();
  }

  /** The one that saves the fewest steps, so that those left are spread evenly. */
  private dropLeastUseful(): void {
    const latest = new Set(this.all.slice(-LATEST_KEPT));
    const inOrder = this.all.toSorted((a, b) => a.run.steps - b.run.steps);
    const savings = inOrder.map((each, index) =>
      latest.has(each) ? Infinity : each.run.steps - (inOrder[index - 1]?.run.steps ?? 0),
    );
    const dropped = inOrder[savings.indexOf(Math.min(...savings))];
    this.all = this.all.filter((each) => each !== dropped);
  }
}

const isFurther = ({ run: a, goal = 0 }: Bookmark, { run: b, goal: other = 0 }: Bookmark) =>
  (a.position - b.position || a.steps - b.steps || goal - other) > 0;
