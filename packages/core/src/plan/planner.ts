import { mayNeverEnd } from '../language/endless.ts';
import type { Program } from '../language/program.ts';
import { ForkableMap } from '../score/forkable-map.ts';
import { DEFAULTS } from '../score/items.ts';
import type { ScoreNode } from '../score/node.ts';
import type { Problem } from '../score/problem.ts';
import { Score, type ScoreEdit } from '../score/score.ts';
import type { MeterMap } from '../time/meter-map.ts';
import { type Beats, justAfter } from '../time/ratio.ts';
import type { TempoMap } from '../time/tempo-map.ts';
import type { ChangeOp } from './action.ts';
import { isClockDated } from './clock-dated.ts';
import {
  buildConductorTrack,
  type ConductorTrack,
  type ForcedTempo,
  withForcedTempo,
} from './conductor-track.ts';
import { CueSheet } from './cue-sheet.ts';
import { danglingNames } from './dangling-names.ts';
import { looseAnchor, type ScoreEvent } from './event-list.ts';
import { hasActions, startOnly, stepsAt } from './item-steps.ts';
import { type Dating, Occurrences } from './occurrences.ts';
import { type Placement, Placements, type SavedPlacements } from './placements.ts';
import { Plan, type Planned, unlessTooDense } from './plan.ts';

/** What became of one item in the plan. */
export interface Replanned {
  id: string;
  before: Planned | undefined;
  after: Planned | undefined;
  /** The new part of `after`, if it lies ahead and nothing else that matters has changed. */
  gained?: Planned;
}

export interface PlanUpdate {
  items: Replanned[];
  tempoChanged: boolean;
}

/** Stands for the labels of a script's events. */
const ANY_SCRIPT = Symbol('script');
type ChangedLabels = Set<string | undefined | typeof ANY_SCRIPT>;

/** One more playing of an item, from the line or later, and the earlier ones that are over. */
interface Launch {
  placement: Placement;
  playedOut: ReadonlySet<number>;
}

/** What a take has made of the plan, apart from the items that it has computed. */
export interface TakeChanges {
  placements: SavedPlacements;
  forced: ForcedTempo[];
  following: boolean;
  outdated: [id: string, program: Program][];
}

/** Says which placements outlast their own actions, as those of a compute and a script do. */
export type InUse = Pick<ReadonlySet<number>, 'has'>;

const NONE_IN_USE: InUse = new Set();
/** Counted over all planners, so that a fork and its source never give two versions one number. */
let versions = 0;

/** Whether it bears on what the scripts and the events' items do. */
export const bearsOnCues = (node: ScoreNode | undefined) =>
  node !== undefined &&
  (['script', 'event', 'tempo', 'change'].includes(node.item.type) ||
    node.item.label !== undefined ||
    looseAnchor(node) !== undefined);

/** Keeps a plan in step with its score and with the take's own changes, by replanning only what they touch. */
export class Planner {
  readonly score: Score;
  readonly plan: Plan;
  readonly placements: Placements;
  readonly cues: CueSheet;
  /** Events wait for inputs, so what hangs loosely on them has no known date and is left out of the plan. */
  following: boolean;
  /** Changes whenever anything here does. */
  version = 0;
  /** Changes with each edit that bears on what the scripts and the events' items do. */
  cuesVersion: number;
  readonly soundNodes: ForkableMap<string, ScoreNode>;
  private readonly tempoNodes: ForkableMap<string, ScoreNode>;
  private readonly clockDated: ForkableMap<string, ScoreNode>;
  private readonly loopsUntil: Map<string, string>;
  private forced: ForcedTempo[];
  private track: ConductorTrack;
  private openingBpm: number;
  /** Shared by all series, so that one that is in beats alone outlives a change of tempo. */
  private readonly dating: Dating;

  /**
   * With a `source`, it is a fork: it costs nothing for the size of the score, can be changed without touching
   * the source, and is good until the source's `version` changes.
   */
  constructor(source?: Planner) {
    this.score = new Score(source?.score);
    this.plan = new Plan(source?.plan);
    this.placements = new Placements(source?.placements.save());
    this.following = source?.following ?? false;
    this.cuesVersion = source?.cuesVersion ?? 0;
    this.soundNodes = new ForkableMap(source?.soundNodes);
    this.tempoNodes = new ForkableMap(source?.tempoNodes);
    this.clockDated = new ForkableMap(source?.clockDated);
    this.loopsUntil = new Map(source?.loopsUntil);
    this.forced = source?.forced ?? [];
    this.track = source?.track ?? buildConductorTrack(DEFAULTS.tempo, [], [], this);
    this.openingBpm = source?.openingBpm ?? DEFAULTS.tempo;
    this.dating = {
      tempo: this.track.tempo,
      placements: this.placements,
      labelFrom: (label, from) => this.labelFrom(label, from),
    };
    this.cues = new CueSheet(this.dating, source?.cues);
  }

  static of(edit: ScoreEdit): Planner {
    const planner = new Planner();
    planner.edit(edit);
    return planner;
  }

  get tempo(): TempoMap {
    return this.track.tempo;
  }

  get meter(): MeterMap {
    return this.track.meter;
  }

  get events(): readonly ScoreEvent[] {
    return this.cues.events;
  }

  edit(edit: ScoreEdit): PlanUpdate {
    const changes = this.score.apply(edit);
    let tempoChanged = this.openingBpm !== (this.score.settings.tempo ?? DEFAULTS.tempo);
    this.openingBpm = this.score.settings.tempo ?? DEFAULTS.tempo;
    const labels: ChangedLabels = new Set();
    this.version++;
    if (tempoChanged || changes.some(({ before, after }) => bearsOnCues(before) || bearsOnCues(after)))
      this.cuesVersion = ++versions;
    for (const { id, before, after } of changes) {
      tempoChanged ||= before?.item.type === 'tempo' || this.cues.setsTempo(id);
      labels.add(before?.item.label);
      if (before?.item.type === 'script') labels.add(ANY_SCRIPT);
      this.index(id, after);
      if (!after) this.placements.restore(id);
    }
    return this.replan(new Set(changes.map(({ id }) => id)), tempoChanged, labels);
  }

  /**
   * The paper's three operations, on an item and all that it holds, for this take only. `schedule` plays
   * it from `to` as well, `reschedule` from `to` instead, and `unschedule` not at all.
   */
  change(op: ChangeOp, target: string, to: Beats, position: Beats, inUse = NONE_IN_USE): PlanUpdate {
    const nodes = this.score.subtree(target);
    if (nodes.length === 0) return { items: [], tempoChanged: false };
    const ids = new Set(nodes.map(({ id }) => id));
    if (op === 'schedule') {
      const playedOut = this.playedOut(target, position, inUse);
      this.placements.forget(target, playedOut);
      const launch = { placement: this.placements.add(target, to), playedOut };
      return this.replan(ids, false, new Set(), to.value >= position.value ? launch : undefined);
    }
    for (const id of ids) this.placements.restore(id);
    this.placements.lift(target);
    if (op === 'reschedule') this.placements.add(target, to);
    return this.replan(ids, false);
  }

  /** The serials of an item's placements that are over. The latest is left out, since it may hold the values to chase. */
  playedOut(id: string, position: Beats, inUse: InUse): Set<number> {
    const begun = this.placements
      .get(id)
      ?.added.slice(0, -1)
      .filter(({ start, serial }) => start.value < position.value && !inUse.has(serial));
    let over = new Set(begun?.map(({ serial }) => serial));
    // What is written last mostly ends last, and then the rest need not be asked.
    for (const node of over.size > 0 ? this.score.subtree(id).toReversed() : [])
      if (over.size > 0) over = this.occurrences(node).overBefore(position.value, over);
    return over;
  }

  forceTempo(beat: Beats, bpm: number): PlanUpdate {
    this.forced = withForcedTempo(this.forced, { beat, bpm }, this.track);
    return this.replan(new Set(), true);
  }

  setFollowing(following: boolean): PlanUpdate {
    this.following = following;
    this.version++;
    const events = new Set(this.cues.list.events.map(({ node }) => node.id));
    const nodes = [...events].flatMap((id) => this.score.subtree(id)).filter(looseAnchor);
    return this.replan(new Set(nodes.filter(({ item }) => hasActions(item.type)).map(({ id }) => id)), false);
  }

  /** A script that was applied with an error now falls silent, as it would in a score opened afresh. */
  endTake(): void {
    const { scripts } = this.cues;
    const outdated = scripts.outdated().map(([id]) => id);
    for (const id of outdated) scripts.fallBackOn(id, undefined);
    if (outdated.length > 0) this.cuesVersion = ++versions;
    scripts.keepsLastGood = false;
    this.replan(new Set(outdated), outdated.length > 0);
  }

  saveTake(): TakeChanges {
    const { placements, forced, following, cues } = this;
    return { placements: placements.save(), forced, following, outdated: cues.scripts.outdated() };
  }

  /** Call on a planner that holds the score, with no take under way. */
  restoreTake({ placements, forced, following, outdated }: TakeChanges): void {
    this.discardTake();
    this.cues.scripts.keepsLastGood = true;
    for (const [id, program] of outdated) this.cues.scripts.fallBackOn(id, program);
    this.cuesVersion = ++versions;
    this.placements.load(placements);
    this.forced = forced;
    this.following = following;
    const placed = placements.entries.flatMap(([id]) => this.score.subtree(id));
    const cued = [...this.score.allNodes()].filter(looseAnchor);
    const ids = new Set([...[...placed, ...cued].map(({ id }) => id), ...outdated.map(([id]) => id)]);
    this.replan(ids, forced.length + outdated.length > 0);
  }

  /** Back to the score as it is written. */
  discardTake(): PlanUpdate {
    const ids = this.placements.entries().flatMap(([id]) => this.score.subtree(id).map((node) => node.id));
    const tempoChanged = this.forced.length > 0;
    this.placements.clear();
    this.forced = [];
    return this.replan(new Set(ids), tempoChanged);
  }

  /** Where an item plays, whether or not it is muted. */
  occurrences(node: ScoreNode): Occurrences {
    return new Occurrences(node, this.dating, stepsAt);
  }

  /** The first date of a label at or after `from`. */
  labelDate(label: string, from = 0): Beats | undefined {
    const beat = this.labelFrom(label, from);
    if (beat === Infinity) return undefined;
    const event = this.cues.list.labelled(label).find((each) => each.beat.value === beat);
    if (event) return event.beat;
    for (const node of this.score.labelled(label)) {
      const [start] =
        unlessTooDense(() => this.labelOccurrences(node).starts(beat, justAfter(beat), 20_000)) ?? [];
      if (start) return start;
    }
    return undefined;
  }

  isEndless(id: string): boolean {
    return this.score.subtree(id).some(({ id, item }) => {
      const program = this.cues.scripts.program(id);
      return program ? mayNeverEnd(program) : item.type === 'loop' && item.count === undefined;
    });
  }

  problems(): Problem[] {
    return [
      ...this.score.problems(),
      ...this.track.problems,
      ...this.cues.scripts.problems(),
      ...this.cues.list.problems,
      ...danglingNames(this.score, this.cues.list),
    ];
  }

  private index(id: string, node: ScoreNode | undefined): void {
    this.soundNodes.delete(id);
    this.tempoNodes.delete(id);
    this.clockDated.delete(id);
    this.loopsUntil.delete(id);
    this.cues.index(id, node);
    if (!node) return;
    const { item } = node;
    if (item.type === 'sound') this.soundNodes.set(id, node);
    if (item.type === 'tempo') this.tempoNodes.set(id, node);
    else if (isClockDated(node)) this.clockDated.set(id, node);
    if (item.type === 'loop' && item.until !== undefined) this.loopsUntil.set(id, item.until);
  }

  private replan(
    ids: Set<string>,
    tempoAsked: boolean,
    labels: ChangedLabels = new Set(),
    launch?: Launch,
  ): PlanUpdate {
    let tempoChanged = tempoAsked;
    let loopsMoved = false;
    if (ids.size > 0 || tempoAsked) this.version++;
    for (const id of ids) tempoChanged ||= this.tempoNodes.has(id) || this.cues.setsTempo(id);
    if (tempoChanged) {
      this.track = buildConductorTrack(
        this.openingBpm,
        this.tempoNodes.values(),
        this.forced,
        this,
        (dating) => this.cues.tempi(dating),
      );
      this.dating.tempo = this.track.tempo;
      for (const id of this.clockDated.keys()) ids.add(id);
    }
    for (const id of ids) this.cues.touch(id);
    if (this.loopsUntil.size > 0) {
      const scriptChanged =
        labels.has(ANY_SCRIPT) || [...ids].some((id) => this.score.node(id)?.item.type === 'script');
      for (const id of ids) labels.add(this.score.node(id)?.item.label);
      for (const [loop, label] of this.loopsUntil) {
        if (!tempoChanged && !scriptChanged && !labels.has(label)) continue;
        loopsMoved = true;
        for (const { id } of this.score.subtree(loop)) ids.add(id);
      }
    }
    const items: Replanned[] = [];
    for (const id of ids) {
      const item = this.replanItem(id, tempoChanged || loopsMoved ? undefined : launch);
      if (item.before || item.after) items.push(item);
    }
    return { items, tempoChanged };
  }

  /** A launch makes its own actions only, and leaves those of earlier playings as they are. */
  private replanItem(id: string, launch: Launch | undefined): Replanned {
    const before = this.plan.of(id);
    const gained = launch && this.planned(id, launch.placement);
    if (before && !before.series && gained && !gained.series) {
      const after = this.plan.extend(before, gained.actions, ({ passes }) =>
        launch.playedOut.has(passes[0] ?? 0),
      );
      return { id, before, after, gained };
    }
    const after = this.planned(id);
    if (after) this.plan.reschedule(after);
    else this.plan.unschedule(id);
    return { id, before, after, gained };
  }

  private planned(id: string, only?: Placement): Planned | undefined {
    const node = this.score.node(id);
    if (!node || node.muted || !hasActions(node.item.type)) return undefined;
    const anchor = this.following ? looseAnchor(node) : undefined;
    const dating =
      anchor &&
      Object.assign(Object.create(this.dating) as Dating, { stopsAt: (each: ScoreNode) => each === anchor });
    const series = new Occurrences(node, dating ?? this.dating, stepsAt, only);
    // The copy is of exact size, which counts in a score of 100,000 notes.
    return node.inLoop || node.item.type === 'curve'
      ? { node, series }
      : { node, actions: series.between(0, Infinity).slice() };
  }

  private labelFrom(label: string, from: number): number {
    let date = this.cues.labelFrom(label, from);
    for (const node of this.score.labelled(label)) {
      date = Math.min(date, unlessTooDense(() => this.labelOccurrences(node).next(from)) ?? Infinity);
    }
    return date;
  }

  /** Labels are dated as if no label ended a loop, so that two loops cannot wait for each other. */
  private labelOccurrences(node: ScoreNode): Occurrences {
    return new Occurrences(node, { ...this.dating, labelFrom: () => Infinity }, startOnly);
  }
}
