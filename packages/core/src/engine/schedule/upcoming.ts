import { type Action, actionId } from '../../plan/action.ts';
import { ActionList } from '../../plan/action-list.ts';
import { Cursor, STRIDE_SECONDS } from '../../plan/cursor.ts';
import type { Planner, Replanned } from '../../plan/planner.ts';
import type { ScoreNode } from '../../score/node.ts';
import { SetMap } from '../../score/set-map.ts';
import { beats, justAfter, Ratio } from '../../time/ratio.ts';
import { Derived } from '../snapshot/constants.ts';

/** The actions of one date. Their ids are made only if someone asks, which plain playing never does. */
export class TakenActions {
  private beat = Number.NaN;
  private unnamed: Action[] = [];
  private ids: Set<string> | undefined;

  add(action: Action): void {
    if (this.beat !== action.beat.value)
      [this.beat, this.unnamed, this.ids] = [action.beat.value, [], undefined];
    this.unnamed.push(action);
  }

  has(action: Action): boolean {
    if (this.beat !== action.beat.value) return false;
    this.ids ??= new Set();
    for (const each of this.unnamed.splice(0)) this.ids.add(actionId(each));
    return this.ids.has(actionId(action));
  }
}

/** How far the plan has been played, beyond what the position says. */
export class Reading {
  /** Nothing at or after this beat is read: the end of a rehearsal loop, or an event that is waited for. */
  limit = Infinity;
  /** What was taken at the latest date, which an edit at that very date must not bring back. */
  taken = new TakenActions();
  /** The items that have been too dense, until they are edited. */
  readonly silenced = new Set<string>();
}

/** The stretch of the plan just beyond the commit line, with loops and curves expanded. */
export class Upcoming extends Derived {
  private readonly actions = new ActionList();
  private byItem = new SetMap<string, Action>();
  private readonly cursor: Cursor;

  constructor(
    private readonly planner: Planner,
    private readonly reading: Reading,
    onTooDense: (node: ScoreNode) => void,
  ) {
    super();
    this.cursor = new Cursor(planner.plan, reading.silenced, onTooDense);
  }

  /** Drops all that was read ahead of `beat`. What was played there stays played. */
  rewind(beat: number): void {
    this.actions.clear();
    this.byItem = new SetMap();
    this.cursor.jumpTo(beat);
  }

  /** `line` is where reading starts again if it has already gone past the new limit. */
  setLimit(limit: number, line: number): void {
    this.reading.limit = limit;
    if (this.cursor.edge > limit) this.rewind(Math.min(line, this.actions.first()?.beat.value ?? line));
  }

  /** The next action, reading the plan as far as `beat` if need be. It may lie beyond `beat`. */
  peek(beat: number): Action | undefined {
    while (this.actions.size === 0 && this.readStride(beat));
    return this.actions.first();
  }

  /** No action comes before this beat. Infinite if none is left. */
  nextBeat(): number {
    const next = this.actions.first()?.beat.value ?? this.cursor.next();
    return next < this.reading.limit ? next : Infinity;
  }

  take(action: Action): void {
    this.drop(action);
    this.reading.taken.add(action);
  }

  /** Removes an action that will not be played. */
  drop(action: Action): void {
    this.actions.delete(action);
    this.byItem.delete(action.node.id, action);
  }

  /** Takes items to their new place in the plan. What now lies before `from` is not played. */
  replace(items: readonly Replanned[], from: number): void {
    // All removals come first: until then the list holds nodes of two versions of the score.
    for (const { id, gained } of items) {
      this.reading.silenced.delete(id);
      if (!gained) for (const action of [...this.byItem.get(id)]) this.drop(action);
    }
    const strides = Math.min(
      30,
      Math.max(1, Math.ceil((this.secondsAt(this.cursor.edge) - this.secondsAt(from)) / STRIDE_SECONDS)),
    );
    for (const { after, gained } of items)
      if (after) this.addAll(this.cursor.catchUp(after, gained ?? after, from, strides));
  }

  of(id: string): ReadonlySet<Action> {
    return this.byItem.get(id);
  }

  /** Strides end on a fixed grid, so that what is read never depends on how often the engine is run. */
  private readStride(through: number): boolean {
    if (this.cursor.edge > through || this.cursor.edge >= this.reading.limit) return false;
    const from = Math.min(this.cursor.next(), through);
    const stride = Math.floor(this.secondsAt(from) / STRIDE_SECONDS + 1e-6) + 1;
    const to = this.planner.tempo.beatAt(Ratio.near(stride * STRIDE_SECONDS)).value;
    this.addAll(this.cursor.read(Math.min(Math.max(to, justAfter(from)), this.reading.limit)));
    return true;
  }

  private addAll(actions: Action[]): void {
    for (const action of actions) {
      if (this.reading.taken.has(action)) continue;
      this.actions.add(action);
      this.byItem.add(action.node.id, action);
    }
  }

  private secondsAt(beat: number): number {
    return this.planner.tempo.secondsAt(beats(beat)).value;
  }
}
