import { LIMITS } from '../score/limits.ts';
import type { ScoreNode } from '../score/node.ts';
import { Heap } from '../time/heap.ts';
import type { Action } from './action.ts';
import type { Occurrences } from './occurrences.ts';
import { type Plan, type Planned, unlessTooDense } from './plan.ts';

/** The cursor moves in steps of about this many seconds, which is what the density limit is counted over. */
export const STRIDE_SECONDS = 0.1;
const MOST_PER_STRIDE = LIMITS.actionsPerSecond * STRIDE_SECONDS;
/** What any one series may make in a stride even when others have used up the rest. */
const FAIR_SHARE = 100;

interface Wake {
  beat: number;
  series: Occurrences;
}

/** Reads a plan forwards, expanding each series only when its time comes. It can jump to any date. */
export class Cursor {
  /** All that is dated before this beat has been read. */
  edge = 0;
  private readonly wakes = new Heap<Wake>((a, b) => a.beat - b.beat);

  constructor(
    private readonly plan: Plan,
    /** The ids of the items that have been too dense, and are read no further. */
    private readonly silenced: Set<string>,
    private readonly onTooDense: (node: ScoreNode) => void,
  ) {}

  jumpTo(beat: number): void {
    this.edge = beat;
    this.wakes.clear();
    for (const series of this.plan.series) this.watch(series);
  }

  /** Nothing is left to read before this beat. Infinite at the end. */
  next(): number {
    while (this.wakes.size > 0 && !this.isCurrent(this.wakes.peek()?.series)) this.wakes.pop();
    return Math.min(
      this.plan.listed.firstFrom(this.edge)?.beat.value ?? Infinity,
      this.wakes.peek()?.beat ?? Infinity,
    );
  }

  /** The actions from the edge up to `to`, in no order. */
  read(to: number): Action[] {
    const from = this.edge;
    const actions = this.plan.listed.between(from, to);
    const listed = actions.length;
    this.edge = to;
    for (let wake = this.wakes.peek(); wake && wake.beat < to; wake = this.wakes.peek()) {
      this.wakes.pop();
      if (!this.isCurrent(wake.series)) continue;
      const limit = Math.max(FAIR_SHARE, MOST_PER_STRIDE - (actions.length - listed));
      for (const action of this.expand(wake.series, from, to, limit)) actions.push(action);
      this.watch(wake.series);
    }
    return actions;
  }

  /** Takes in an item that was scheduled after its dates were passed, and gives the actions of its `fresh` part from `from` to the edge. */
  catchUp(planned: Planned, fresh: Planned, from: number, strides: number): Action[] {
    if (!fresh.series)
      return fresh.actions.filter(({ beat }) => beat.value >= from && beat.value < this.edge);
    const { series = fresh.series } = planned;
    const actions =
      from < this.edge ? this.expand(series, from, this.edge, MOST_PER_STRIDE * strides, fresh.series) : [];
    // Wakes of replaced series are dropped lazily; rebuild before they outnumber the rest.
    if (this.wakes.size > 2 * this.plan.series.size + 64) this.jumpTo(this.edge);
    else this.watch(series);
    return actions;
  }

  private expand(series: Occurrences, from: number, to: number, limit: number, part = series): Action[] {
    return unlessTooDense(() => part.between(from, to, limit)) ?? this.suspend(series) ?? [];
  }

  private watch(series: Occurrences): void {
    if (this.silenced.has(series.node.id)) return;
    const beat = unlessTooDense(() => series.next(this.edge)) ?? this.suspend(series) ?? Infinity;
    if (beat < Infinity) this.wakes.push({ beat, series });
  }

  private suspend(series: Occurrences): undefined {
    this.silenced.add(series.node.id);
    this.onTooDense(series.node);
  }

  private isCurrent(series: Occurrences | undefined): boolean {
    return series !== undefined && this.plan.series.has(series);
  }
}
