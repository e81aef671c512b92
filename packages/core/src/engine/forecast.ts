import { sameEffect } from '../effects/effect.ts';
import { Queue } from '../time/queue.ts';
import { earlier, Ratio, type Seconds } from '../time/ratio.ts';
import { Engine } from './engine.ts';
import type { DatedEffect, Outlet } from './outputs/outlet.ts';

export interface Announced extends DatedEffect {
  /** It is only for devices that hold levels. */
  heldOnly?: boolean;
}

/** What the stages must be told. An id that they already hold is replaced, and goes last in its instant. */
export interface Announcement {
  withdrawn: string[];
  actions: Announced[];
}

/** An action that the stages hold, and that is not final yet. */
interface Told {
  action: Announced;
  /** A stage plays one instant in the order of arrival. */
  arrival: number;
  /** The engine's time when it was first told. */
  since: number;
  /** The number of the latest copy that has played it. */
  copy: number;
}

/** The last action of a stream of them, which the next of the same instant must arrive after. */
interface Last {
  time: number;
  arrival: number;
}

/** The copy is run in steps of a twentieth of a second, between which it can give way. */
const STEPS_A_SECOND = 20;

/**
 * Tells the stages what will be played if no input comes, and corrects what it has told them. A copy of the engine
 * runs ahead, with no inputs, jobs or problems, until something comes that it has not seen. Until the next copy has
 * caught up, what was told stands, and whatever of it the engine does not then play is withdrawn at the line.
 */
export class Forecast {
  private copy: Engine | undefined;
  private copied = { version: -1, count: 0 };
  private readonly told = new Map<string, Told>();
  /** In order of time: what the present copy has played, and what is left of earlier ones. */
  private fresh = new Queue<Told>();
  private stale = new Queue<Told>();
  private actions: Announced[] = [];
  private readonly withdrawn = new Set<string>();
  private arrivals = 0;
  private readonly lastCommitted: Last = { time: -1, arrival: 0 };
  private readonly lastForeseen: Last = { time: -1, arrival: 0 };
  private line = 0;

  constructor(private readonly engine: Engine) {}

  /** Whether looking ahead has to begin with a new copy. */
  get needsCopy(): boolean {
    const { copy, engine } = this;
    if (engine.state !== 'playing') return false;
    return (
      !copy ||
      this.copied.version !== engine.version ||
      (copy.state === 'playing' && copy.now.value < engine.now.value)
    );
  }

  /** The time of the first action that has been told, by which the line must pass it to confirm or withdraw it. */
  get nextTime(): number {
    return Math.min(
      this.fresh.first?.action.time.value ?? Infinity,
      this.stale.first?.action.time.value ?? Infinity,
    );
  }

  /** Call with each effect that the engine sends. Returns the engine's time at which the stages first heard of it. */
  commit(action: Announced): number {
    const told = this.confirm(action, this.lastCommitted);
    this.told.delete(action.id);
    return told.since;
  }

  /** Runs the copy up to `horizon` beyond the line. Returns false if it has given way because `mustPause` said so. */
  lookAhead(horizon: Seconds, mustPause = () => false): boolean {
    const { engine } = this;
    this.passLine();
    if (this.needsCopy) this.copyEngine();
    const { copy } = this;
    if (!copy || engine.state !== 'playing') return true;
    const goal = engine.now.plus(horizon);
    while (copy.state === 'playing' && copy.now.value < goal.value) {
      const next = Math.min(goal.value, Math.max(copy.nextTime(), copy.now.value));
      copy.advanceTo(earlier(goal, Ratio.of(Math.floor(next * STEPS_A_SECOND + 1e-3) + 1, STEPS_A_SECOND)));
      this.withdraw(this.stale, copy.state === 'playing' ? copy.now.value : Infinity, this.copied.count);
      if (copy.now.value < goal.value && mustPause()) return false;
    }
    return true;
  }

  /** All that has changed since the last call. With a `horizon`, it first looks that far ahead. */
  announce(horizon?: Seconds): Announcement {
    if (horizon) this.lookAhead(horizon);
    else this.passLine();
    const announcement = { withdrawn: [...this.withdrawn], actions: this.actions };
    this.actions = [];
    this.withdrawn.clear();
    return announcement;
  }

  /** What the line has passed is committed, or was foreseen wrongly. */
  private passLine(): void {
    const { state, now } = this.engine;
    const through = state === 'playing' && now.value >= this.line ? now.value : Infinity;
    this.line = now.value;
    this.withdraw(this.fresh, through);
    this.withdraw(this.stale, through);
    if (through === Infinity) this.copy = undefined;
  }

  private copyEngine(): void {
    const foresee = (action: Announced) => {
      const told = this.confirm(action, this.lastForeseen);
      told.copy = this.copied.count;
      this.told.set(action.id, told);
      this.fresh.push(told);
    };
    const outlet: Outlet = {
      send: foresee,
      restore: (dated) => foresee({ ...dated, heldOnly: true }),
      problem() {},
    };
    for (let told = this.stale.shift(); told; told = this.stale.shift()) this.fresh.push(told);
    [this.stale, this.fresh] = [this.fresh, this.stale];
    this.copied = { version: this.engine.version, count: this.copied.count + 1 };
    this.lastForeseen.time = -1;
    this.copy = new Engine(outlet, this.engine);
  }

  /** Tells the stages of an action, unless they hold it just so, and in the right place in its instant. */
  private confirm(action: Announced, last: Last): Told {
    const time = action.time.value;
    let told = this.told.get(action.id);
    const holds =
      told?.action.time.value === time &&
      (time !== last.time || told.arrival > last.arrival) &&
      told.action.heldOnly === action.heldOnly &&
      sameEffect(told.action.effect, action.effect);
    if (!told || !holds) {
      told = { action, arrival: ++this.arrivals, since: told?.since ?? this.engine.now.value, copy: 0 };
      if (this.withdrawn.size > 0) this.withdrawn.delete(action.id);
      this.actions.push(action);
    }
    last.time = time;
    last.arrival = told.arrival;
    return told;
  }

  /** Empties a queue up to a time. What is still told is withdrawn, unless the copy `confirmedBy` has played it. */
  private withdraw(queue: Queue<Told>, through: number, confirmedBy?: number): void {
    for (let told = queue.first; told && told.action.time.value <= through; told = queue.first) {
      queue.shift();
      const { id } = told.action;
      if (told.copy === confirmedBy || this.told.get(id) !== told) continue;
      this.told.delete(id);
      this.withdrawn.add(id);
    }
  }
}
