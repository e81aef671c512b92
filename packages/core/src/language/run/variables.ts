import { LIMITS } from '../../score/limits.ts';
import { firstIndex } from '../../time/search.ts';
import { float, type Value } from '../values/value.ts';
import { compareTurns, type Turn } from './waits.ts';

export interface Watcher extends Turn {
  /** It launches actions, as opposed to keeping a tempo or an audio control up to date. */
  readonly launches: boolean;
  /** `cause` names the assignment. */
  changed(cause: string): void;
}

export interface PastValue {
  value: Value;
  seconds: number;
  beats: number;
}

/** One variable. */
export class Cell {
  /** A `$$` name: a link, or a continuous variable. */
  readonly isSignal: boolean;
  /** In the order in which they wake. Replaced, never changed, since waking one may add another. */
  watchers: readonly Watcher[] = NO_WATCHERS;
  /** Oldest first. Kept only if some script reads it. */
  past: PastValue[] | undefined;
  /** A system variable that is worked out when it is read. */
  isComputed = false;
  /** Set for a tempo variable. */
  pulse: { bpm: number; period: number; last?: number } | undefined;

  constructor(
    readonly name: string,
    public value: Value,
    readonly isGlobal = false,
  ) {
    this.isSignal = isGlobal && name[0] === '$';
  }

  watch(watcher: Watcher): void {
    const { watchers } = this;
    const index = firstIndex(0, watchers.length, (at) => compareTurns(watchers[at] as Watcher, watcher) > 0);
    this.watchers = watchers.toSpliced(index, 0, watcher);
  }

  unwatch(watcher: Watcher): void {
    this.watchers = this.watchers.filter((each) => each !== watcher);
  }

  remember(past: PastValue): void {
    this.past ??= [];
    if (this.past.push(past) > LIMITS.pastValues) this.past.shift();
  }
}

const NO_WATCHERS: readonly Watcher[] = [];

export class Scope {
  readonly cells = new Map<string, Cell>();

  constructor(readonly outer: Scope | undefined) {}

  define(name: string, value?: Value): Cell {
    const cell = new Cell(name, value);
    this.cells.set(name, cell);
    return cell;
  }
}

/** Says where the event with a label stands. */
export interface Labels {
  beatOf(label: string): number | undefined;
}

export class Variables {
  readonly globals = new Map<string, Cell>();

  constructor(private readonly labels: Labels) {}

  local(name: string, scope: Scope | undefined): Cell | undefined {
    for (let each = scope; each; each = each.outer) {
      const cell = each.cells.get(name);
      if (cell) return cell;
    }
    return undefined;
  }

  global(name: string): Cell {
    let cell = this.globals.get(name);
    if (!cell) {
      // Until it is assigned, `$label` is the position of the event with that label.
      const beat = this.labels.beatOf(name);
      cell = new Cell(name, beat === undefined ? undefined : float(beat), true);
      this.globals.set(name, cell);
    }
    return cell;
  }

  find(name: string, scope: Scope | undefined): Cell {
    return this.local(name, scope) ?? this.global(name);
  }
}
