import { type Action, actionId } from '../../plan/action.ts';
import { isLocal } from '../../plan/event-list.ts';
import { endOf } from '../../plan/item-steps.ts';
import { unlessTooDense } from '../../plan/plan.ts';
import type { Planner } from '../../plan/planner.ts';
import { LIMITS } from '../../score/limits.ts';
import type { ScoreNode } from '../../score/node.ts';
import type { Problem } from '../../score/problem.ts';
import type { ChasedTimeline } from '../outputs/chase.ts';
import type { Line } from '../outputs/outputs.ts';
import type { Planned } from '../schedule/advance.ts';
import { Reading, TakenActions, Upcoming } from '../schedule/upcoming.ts';
import type { Revision, Source, Standing } from './source.ts';

export interface TimelineHost extends Line {
  performPlanned(action: Action, id: string): void;
  report(problem: Problem): void;
}

/** Plays the items whose dates the plan knows, as the commit line reaches them. */
export class TimelineItems implements Source, Planned, ChasedTimeline {
  private readonly reading = new Reading();
  private upcoming: Upcoming;
  /** An event came before its time, so what is dated before it has been passed. */
  private passed = { before: 0, missed: false };
  /** The last value that a curve has given each variable. */
  private readonly sampled = new Map<string, number | number[]>();

  constructor(
    readonly planner: Planner,
    private readonly host: TimelineHost,
  ) {
    this.upcoming = this.newUpcoming();
  }

  /** Call on a copy or a restored state, which has not kept what was read ahead. */
  readAgain(): void {
    const line = this.host.position.value;
    this.upcoming = this.newUpcoming();
    this.upcoming.rewind(line);
    this.upcoming.peek(line);
  }

  peek(beat: number): Action | undefined {
    return this.upcoming.peek(beat);
  }

  /** No action comes before this beat. Infinite if none is left. */
  nextBeat(): number {
    return this.upcoming.nextBeat();
  }

  take(action: Action): void {
    if (action.beat.value < this.passed.before && !this.survivesPassing(action)) {
      this.upcoming.drop(action);
      return;
    }
    this.upcoming.take(action);
    this.perform(action, `${this.host.lap}:${actionId(action)}`);
  }

  wasTaken(action: Action): boolean {
    return this.reading.taken.has(action);
  }

  upcomingOf(id: string): Iterable<Action> {
    return this.upcoming.of(id);
  }

  chaseVariable(action: Action, afresh: boolean): void {
    const { effect } = action;
    if (effect.kind === 'set' && (afresh || `${this.sampled.get(effect.variable)}` !== `${effect.value}`))
      this.perform(action, `${this.host.lap}:@${this.host.now}:${actionId(action)}`);
  }

  /** The plan is not read at or past `limit`. */
  readUpTo(limit: number): void {
    this.upcoming.setLimit(limit, this.host.position.value);
  }

  /** The musician is at `beat` already. With `missed`, whole events were left out on the way. */
  pass(beat: number, missed: boolean): void {
    this.passed = { before: beat, missed };
  }

  /** Starts afresh at `beat`. After a `seek` the variables are new ones, which have had no curve's value. */
  jumpTo(beat: number, jump: 'seek' | 'leap'): void {
    this.reading.taken = new TakenActions();
    if (jump === 'seek') this.sampled.clear();
    this.pass(0, false);
    this.upcoming.rewind(beat);
  }

  endTake(): void {
    this.reading.silenced.clear();
  }

  revise({ items }: Revision): void {
    this.upcoming.replace(items, this.host.position.value);
  }

  standing(node: ScoreNode): Standing | undefined {
    const { first, final } = this.planner.occurrences(node).extent();
    const line = this.host.position.value;
    if (first === Infinity) return undefined;
    // All later dates rest on a tempo.
    return first >= line ? 'ahead' : final < line && node.item.type !== 'tempo' ? 'over' : 'under way';
  }

  private perform(action: Action, id: string): void {
    if (action.effect.kind === 'set') this.sampled.set(action.effect.variable, action.effect.value);
    this.host.performPlanned(action, id);
  }

  private newUpcoming(): Upcoming {
    return new Upcoming(this.planner, this.reading, ({ id }) =>
      this.host.report({
        severity: 'error',
        message: `loops and curves may make ${LIMITS.actionsPerSecond} actions a second at most; this item is silenced until it is edited`,
        item: id,
      }),
    );
  }

  /** A curve needs only its latest value, and the notes of missed events would all sound at once. */
  private survivesPassing(action: Action): boolean {
    const { node, effect, beat } = action;
    const { before, missed } = this.passed;
    if (effect.kind === 'note-off' || (effect.kind === 'compute' && !isLocal(node))) return true;
    if (isLocal(node)) return false;
    if (node.item.type === 'curve')
      return (
        unlessTooDense(() => this.planner.occurrences(node).lastBefore(before))?.beat.value === beat.value
      );
    return !missed || (endOf(action, this.planner.tempo)?.beat.value ?? Infinity) > before;
  }
}
