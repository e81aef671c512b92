import type { ItemOf } from '../score/items.ts';
import { lineage, type ScoreNode } from '../score/node.ts';
import { type Beats, beats, later, Ratio } from '../time/ratio.ts';
import { firstIndexNear } from '../time/search.ts';
import { spanOf } from '../time/span.ts';
import type { TempoMap } from '../time/tempo-map.ts';
import { type Action, compareActions } from './action.ts';
import type { Placement, Placements } from './placements.ts';
import type { Site, Steps } from './steps.ts';

export interface Dating {
  tempo: TempoMap;
  placements: Placements;
  /** The first date of `label` at or after `from`, in beats; infinite if there is none. */
  labelFrom(label: string, from: number): number;
  /** Where it holds for a container, only what the take has placed inside that plays. */
  stopsAt?(node: ScoreNode): boolean;
}

/** One playing of the container or item at `depth` in the lineage. Nothing in it starts at or after `cut`. */
interface Playing {
  depth: number;
  start: Beats;
  origin: Beats;
  passes: readonly number[];
  cut: number;
}

/** A loop's passes within one playing of it. */
interface Passes {
  count: number;
  /** Where a label ends it, if that comes before its count does. */
  cutAt?: number;
  at(pass: number): Playing;
  /** Roughly which pass starts at `beat`. */
  near(beat: number): number;
}

const isDeadline = ({ effect, step }: Action) => effect.kind === 'compute' && step === 1;

export class TooDense extends Error {}

const ZERO: Beats = Ratio.of(0);
const AS_WRITTEN = [0];
const SEARCH_EFFORT = 20_000;

/**
 * Every playing of one item, through the loops around it and the take's placements. Nothing is stored:
 * each question is answered by search, so pass one million costs what pass one does.
 * Bounds are beats, `from` included and `to` excluded.
 */
export class Occurrences {
  private readonly chain: ScoreNode[];
  private readonly roots: Playing[] = [];
  private effort = 0;

  /** With `only`, the playings of that placement alone. */
  constructor(
    readonly node: ScoreNode,
    private readonly dating: Dating,
    private readonly stepsAt: (site: Site) => Steps,
    only?: Placement,
  ) {
    this.chain = lineage(node);
    for (let each: ScoreNode | undefined = node; each; each = each.parent) {
      if (dating.stopsAt?.(each)) return;
      const placed = dating.placements.get(each.id);
      const added = placed?.added ?? [];
      for (const { serial, start } of only ? added.filter((placement) => placement === only) : added) {
        this.roots.push({ depth: each.depth, start, origin: start, passes: [serial], cut: Infinity });
      }
      if (placed?.lifted || each.item.standby) return;
    }
    if (only) return;
    this.roots.push(
      this.inside({ depth: -1, start: ZERO, origin: ZERO, passes: AS_WRITTEN, cut: Infinity }, ZERO),
    );
  }

  /** In no order. Throws `TooDense` rather than make more than `limit`. */
  between(from: number, to: number, limit = Infinity): Action[] {
    const found: Action[] = [];
    this.visit(from, to, limit + SEARCH_EFFORT, (steps, { cut }) => {
      for (const action of steps.between(from, to)) {
        if (action.beat.value >= cut && action.effect.kind !== 'note-off' && !isDeadline(action)) continue;
        if (found.push(action) > limit) throw new TooDense();
      }
    });
    return found;
  }

  /** The start of each playing that begins between the bounds. */
  starts(from: number, to: number, limit = Infinity): Beats[] {
    const found: Beats[] = [];
    this.visit(from, to, limit, (_, { start }) => void (start.value >= from && found.push(start)));
    return found;
  }

  /** The start of every playing, and the placement that it belongs to. */
  placedStarts(limit: number): Placement[] {
    const found: Placement[] = [];
    this.visit(
      0,
      Infinity,
      limit,
      (_, { start, passes: [serial = 0] }) => void found.push({ start, serial }),
    );
    return found;
  }

  /** The passes of each playing that has begun before `to` and is not over before `from`. */
  underWay(from: number, to: number): (readonly number[])[] {
    const found: (readonly number[])[] = [];
    this.visit(from, to, SEARCH_EFFORT, (_, { passes }) => void found.push(passes));
    return found;
  }

  /** The playing with these passes, if the item still has it. */
  playing([serial, ...inner]: readonly number[]): Steps | undefined {
    let playing = this.roots.find(({ passes }) => passes[0] === serial);
    for (let passes = playing && this.passesOf(playing); playing && passes; passes = this.passesOf(playing)) {
      const pass = this.chain[playing.depth]?.item.type === 'loop' ? inner.shift() : 0;
      if (pass === undefined || pass >= passes.count) return undefined;
      playing = passes.at(pass);
    }
    return playing && inner.length === 0 && playing.start.value < playing.cut
      ? this.stepsOf(playing)
      : undefined;
  }

  /** The earliest date, from `from` on, at which some playing is under way. Infinite if there is none. */
  next(from: number): number {
    let best = Infinity;
    this.effort = SEARCH_EFFORT;
    const search = (playing: Playing): void => {
      const passes = this.passesOf(playing);
      if (!passes) {
        const { first, final } = this.stepsOf(playing);
        if (final.value >= from && first.value < playing.cut)
          best = Math.min(best, Math.max(first.value, from));
        return;
      }
      for (let pass = this.firstPassReaching(passes, from); pass < passes.count && best > from; pass++) {
        if (this.first(passes.at(pass)) >= best) return;
        this.spend();
        search(passes.at(pass));
      }
    };
    // The latest placements are the likeliest to be under way.
    for (const root of this.roots.toReversed()) if (best > from) search(root);
    return best;
  }

  lastBefore(to: number): Action | undefined {
    let best: Action | undefined;
    this.effort = SEARCH_EFFORT;
    const search = (playing: Playing): void => {
      const passes = this.passesOf(playing);
      if (!passes) {
        const last = this.stepsOf(playing).lastBefore(Math.min(to, playing.cut));
        if (last && (!best || compareActions(last, best) > 0)) best = last;
        return;
      }
      const begun = firstIndexNear(
        passes.near(to),
        passes.count,
        (pass) => this.first(passes.at(pass)) >= to,
      );
      for (
        let pass = begun - 1;
        pass >= 0 && this.final(passes.at(pass), true) >= (best?.beat.value ?? 0);
        pass--
      ) {
        this.spend();
        search(passes.at(pass));
      }
    };
    this.roots.forEach(search);
    return best;
  }

  /** Those of these placements in which the item is over before `beat`, or does not play. */
  overBefore(beat: number, serials: ReadonlySet<number>): Set<number> {
    const over = new Set(serials);
    for (const root of this.roots) {
      const [serial = 0] = root.passes;
      if (over.has(serial) && this.final(root) >= beat) over.delete(serial);
    }
    return over;
  }

  /** The first and last dates of all playings. The last may be infinite. */
  extent(): { first: number; final: number } {
    const extent = { first: Infinity, final: -Infinity };
    for (const root of this.roots) {
      extent.first = Math.min(extent.first, this.first(root));
      extent.final = Math.max(extent.final, this.final(root));
    }
    return extent;
  }

  private visit(
    from: number,
    to: number,
    effort: number,
    meet: (steps: Steps, playing: Playing) => void,
  ): void {
    this.effort = effort;
    const descend = (playing: Playing): void => {
      const passes = this.passesOf(playing);
      if (!passes) {
        const steps = this.stepsOf(playing);
        if (steps.final.value >= from && steps.first.value < Math.min(to, playing.cut)) meet(steps, playing);
        return;
      }
      for (let pass = this.firstPassReaching(passes, from); pass < passes.count; pass++) {
        const inner = passes.at(pass);
        if (inner.start.value >= to) return;
        this.spend();
        descend(inner);
      }
    };
    this.roots.forEach(descend);
  }

  /** A group is a loop of one pass. The item itself has none. */
  private passesOf(playing: Playing): Passes | undefined {
    const container = this.chain[playing.depth];
    if (!container || container === this.node) return undefined;
    if (container.item.type === 'loop') return this.loopPasses(container.item, container.bpm, playing);
    return { count: 1, at: () => this.inside(playing, playing.start), near: () => 0 };
  }

  private loopPasses(loop: ItemOf<'loop'>, bpm: number | undefined, playing: Playing): Passes {
    const { start } = playing;
    const period = spanOf(loop.period);
    const startOf = (pass: number) => this.dating.tempo.after(start, period, bpm, pass);
    const near = (beat: number) => (beat - start.value) / startOf(1).minus(start).value;
    const until = loop.until === undefined ? Infinity : this.dating.labelFrom(loop.until, start.value);
    const cut = Math.min(playing.cut, until);
    const written = loop.count ?? Infinity;
    const count =
      cut === Infinity ? written : firstIndexNear(near(cut), written, (pass) => startOf(pass).value >= cut);
    return {
      count,
      cutAt: cut < Infinity && (count < written || startOf(count).value >= cut) ? cut : undefined,
      at: (pass) => this.inside({ ...playing, cut, passes: [...playing.passes, pass] }, startOf(pass)),
      near,
    };
  }

  private inside({ depth, passes, cut }: Playing, origin: Beats): Playing {
    const { item, bpm } = this.chain[depth + 1] ?? this.node;
    return {
      depth: depth + 1,
      start: this.dating.tempo.after(origin, spanOf(item.at), bpm),
      origin,
      passes,
      cut,
    };
  }

  private firstPassReaching(passes: Passes, from: number): number {
    if (passes.count === 1) return 0;
    return firstIndexNear(
      passes.near(from),
      passes.count,
      (pass) => this.final(passes.at(pass), true) >= from,
    );
  }

  private first(playing: Playing): number {
    const passes = this.passesOf(playing);
    return passes ? this.first(passes.at(0)) : this.stepsOf(playing).first.value;
  }

  /**
   * A loop that a label cuts may end earlier when it starts later. `rising` counts it as if its last pass
   * began at the cut, which gives a bound that never falls, as a search needs.
   */
  private final(playing: Playing, rising = false): number {
    const passes = this.passesOf(playing);
    if (!passes) return this.stepsOf(playing).final.value;
    if (passes.count === Infinity) return Infinity;
    const last = passes.at(Math.max(0, passes.count - 1));
    if (!rising || passes.cutAt === undefined) return this.final(last, rising);
    return this.final(
      this.inside({ ...last, depth: playing.depth }, later(playing.start, beats(passes.cutAt))),
      rising,
    );
  }

  private stepsOf({ start, origin, passes }: Playing): Steps {
    return this.stepsAt({ node: this.node, start, origin, passes, tempo: this.dating.tempo });
  }

  private spend(): void {
    if (--this.effort < 0) throw new TooDense();
  }
}
