import { STEPS } from '../../language/run/block.ts';
import type { Runtime } from '../../language/run/runtime.ts';
import type { Scheduler } from '../../language/run/scheduler.ts';
import { type Action, actionId } from '../../plan/action.ts';
import { isLocal, looseAnchor, type ScoreEvent } from '../../plan/event-list.ts';
import { hasActions } from '../../plan/item-steps.ts';
import type { Planner } from '../../plan/planner.ts';
import { isContainer } from '../../score/items.ts';
import { LIMITS } from '../../score/limits.ts';
import { lineage, type ScoreNode } from '../../score/node.ts';
import { delayWhenMissed } from '../../time/missed.ts';
import type { Beats } from '../../time/ratio.ts';
import type { Span } from '../../time/span.ts';
import { beatLength } from '../../time/tempo-map.ts';
import { type CuedItem, CuedPlaying, type Dates, lengthOf, spanIn } from './cued-playing.ts';
import type { EventCursor } from './event-cursor.ts';
import type { Revision, Source, Standing } from './source.ts';

/** One happening of an event item, or one launch of a group that a take has computed. */
interface Launch {
  node: ScoreNode;
  beat: Beats;
  placement: number;
  cause: string;
  dates: Dates;
  /** How far the musician had gone past it, if it was missed. */
  missedBy?: Beats | undefined;
}

export interface CuedHost {
  /** The action's dates are counted from its own container. */
  performCued(action: Action, cause: string): void;
}

/** Past passes that one item may go through when it enters in the middle. */
const MOST_SKIPPED = 20_000;

/** Plays the items that hang loosely on events, in follow mode, where the plan cannot know their dates. */
export class CuedItems implements Source {
  /** The latest launch of each event, and the latest playing of each item that has something left to do. */
  private readonly launches = new Map<string, Launch>();
  readonly playing = new Map<string, LaunchedItem>();

  constructor(
    readonly planner: Planner,
    readonly runtime: Runtime,
    private readonly cursor: EventCursor,
    readonly host: CuedHost,
  ) {}

  launch({ node, beat, placement }: ScoreEvent, cause: string, missedBy?: Beats): void {
    const nodes = this.planner.score.subtree(node.id);
    if (nodes.length === 1) return;
    const { pulse, clock } = this.runtime.times;
    const launch = { node, beat, placement, cause, dates: { beats: pulse, seconds: clock }, missedBy };
    this.launches.set(node.id, launch);
    for (const each of nodes) if (looseAnchor(each) === node) this.play(launch, each, false);
  }

  /** Plays what is left of a standby group that began at the pulse `since`. Returns its length in beats. */
  launchGroup(node: ScoreNode, since: Beats, cause: string): number {
    const { times } = this.runtime;
    const [bpm, past] = [times.bpm(), times.pulse.minus(since)];
    const dates = { beats: since, seconds: times.clock.minus(past.times(beatLength(bpm))) };
    let seconds = 0;
    for (const each of this.planner.score.subtree(node.id).slice(1)) {
      this.play({ node, beat: times.position, placement: 0, cause, dates }, each, past.value > 0);
      seconds = Math.max(seconds, lengthOf(lineage(each).slice(node.depth + 1), bpm));
    }
    return (seconds * bpm) / 60;
  }

  /** What is left of each edited item plays as it is now written. */
  revise({ edited }: Revision): void {
    if (this.launches.size === 0) return;
    for (const id of edited) if (!this.planner.score.node(id)) this.playing.get(id)?.stop();
    for (const node of edited.flatMap((id) => this.planner.score.subtree(id))) {
      const anchor = looseAnchor(node);
      const launch = anchor && this.launches.get(anchor.id);
      this.playing.get(node.id)?.stop();
      if (launch) this.play({ ...launch, node: anchor }, node, true);
    }
  }

  standing(node: ScoreNode): Standing | undefined {
    const launch = this.launches.get(looseAnchor(node)?.id ?? '');
    if (!launch || !hasActions(node.item.type) || launch.beat.value >= this.gate) return undefined;
    const item = this.playing.get(node.id);
    return !item ? 'over' : item.hasBegun ? 'under way' : 'ahead';
  }

  placementsInUse(): number[] {
    return Array.from(this.playing.values(), ({ launch }) => launch.placement);
  }

  /** False once the playing of the event that launched it has been unscheduled, or put elsewhere. */
  isScheduled({ node, placement }: Launch): boolean {
    const { placements } = this.planner;
    for (let each: ScoreNode | undefined = node; each; each = each.parent) {
      const placed = placements.get(each.id);
      if (placed?.added.some(({ serial }) => serial === placement)) return true;
      if (placed?.lifted) return false;
    }
    return placement === 0;
  }

  /** Whether the take has come to this label, at or after `beat`. */
  hasReached(label: string, beat: Beats): boolean {
    const date = this.planner.labelDate(label, beat.value)?.value ?? Infinity;
    return date <= this.runtime.times.position.value && date < this.gate;
  }

  private get gate(): number {
    return this.cursor.next?.beat.value ?? Infinity;
  }

  private play(launch: Launch, node: ScoreNode, entering: boolean): void {
    const chain = lineage(node).slice(launch.node.depth + 1);
    const [top = node] = chain;
    const { missedBy, dates } = launch;
    if (node.muted || !hasActions(node.item.type) || chain.some(({ item }) => item.standby)) return;
    if (missedBy && isLocal(node)) return;
    let delay = spanIn(top.item.at, top);
    if (missedBy) {
      const late = delay.unit === 'beats' ? missedBy : missedBy.times(beatLength(this.runtime.times.bpm()));
      delay = {
        unit: delay.unit,
        length: delayWhenMissed(isContainer(top.item.type), delay.length, late),
      } as Span;
    }
    new LaunchedItem(this, launch, chain).start(dates, delay, entering);
  }
}

export class LaunchedItem implements CuedItem {
  running = true;
  isEntering = false;
  hasBegun = false;
  private readonly counts = { waits: 0, loops: 0, skipped: 0 };

  constructor(
    private readonly source: CuedItems,
    readonly launch: Launch,
    readonly chain: readonly ScoreNode[],
  ) {}

  get scheduler(): Scheduler {
    return this.source.runtime.scheduler;
  }

  private get id(): string {
    return this.chain.at(-1)?.id ?? '';
  }

  start(dates: Dates, delay: Span, entering: boolean): void {
    this.source.playing.set(this.id, this);
    this.isEntering = entering;
    // A launch is one placement, so its playings count from 1 as those of a launched item do.
    new CuedPlaying(this, 0, [1]).start(dates, delay);
    this.isEntering = false;
    if (this.counts.waits === 0) this.stop();
  }

  stop(): void {
    this.running = false;
    if (this.source.playing.get(this.id) === this) this.source.playing.delete(this.id);
  }

  count(what: 'waits' | 'loops', change: 1 | -1): boolean {
    const { counts } = this;
    counts[what] += change;
    if (change > 0) this.source.runtime.steps += STEPS.wait;
    if (what === 'waits' && counts.waits === 0) this.stop();
    if (counts.loops > LIMITS.loopsAtOnce) this.giveUp();
    return this.running;
  }

  skipped(): void {
    this.hasBegun = true;
    if (++this.counts.skipped > MOST_SKIPPED) this.giveUp();
  }

  goesOn(): boolean {
    const { source, launch } = this;
    const { score, placements } = source.planner;
    const stillPlays = this.chain.every(
      ({ id, item }) =>
        score.node(id)?.item === item &&
        !placements.get(id)?.lifted &&
        !(item.type === 'loop' && item.until !== undefined && source.hasReached(item.until, launch.beat)),
    );
    if (!stillPlays || !source.isScheduled(launch)) this.stop();
    return this.running;
  }

  perform(action: Action): void {
    this.hasBegun = true;
    this.source.host.performCued(action, `${this.launch.cause}:${actionId(action)}`);
  }

  private giveUp(): void {
    if (!this.running) return;
    this.stop();
    this.source.runtime.host.report({
      severity: 'error',
      message: `an item on an event may have ${LIMITS.loopsAtOnce} loops around it under way at most; it is silenced until it is edited`,
      item: this.id,
    });
  }
}
