import { ForkableMap } from '../score/forkable-map.ts';
import type { ScoreNode } from '../score/node.ts';
import { type Action, compareActions } from './action.ts';
import { ActionList } from './action-list.ts';
import { type Occurrences, TooDense } from './occurrences.ts';
import { makesChased, topicOf } from './topic.ts';

/** Actions held one by one, and series (curves, and whatever is in a loop) that make theirs on demand. */
class Strand {
  readonly listed: ActionList;
  readonly series: Set<Occurrences>;
  members: number;
  chasedMembers: number;

  constructor(source?: Strand) {
    this.listed = new ActionList(source?.listed);
    this.series = new Set(source?.series);
    this.members = source?.members ?? 0;
    this.chasedMembers = source?.chasedMembers ?? 0;
  }
}

type Listed = { node: ScoreNode; actions: Action[]; series?: undefined };

/** What one item has in the plan. */
export type Planned = Listed | { node: ScoreNode; series: Occurrences };

/** The actions of a take in order, past ones included, with an index by item and by topic. */
export class Plan {
  private all: Strand;
  private readonly topics: ForkableMap<string, Strand>;
  private readonly byItem: ForkableMap<string, Planned>;

  /** With a `source`, it is a fork of that plan. */
  constructor(private readonly source?: Plan) {
    this.all = source?.all ?? new Strand();
    this.topics = new ForkableMap(source?.topics);
    this.byItem = new ForkableMap(source?.byItem);
  }

  get listed(): ActionList {
    return this.all.listed;
  }

  get series(): ReadonlySet<Occurrences> {
    return this.all.series;
  }

  of(id: string): Planned | undefined {
    return this.byItem.get(id);
  }

  /** Adds an item's actions, in O(log n) each. */
  schedule(planned: Planned): void {
    this.byItem.set(planned.node.id, planned);
    for (const strand of this.strandsOf(planned.node, 1)) {
      if (planned.series) strand.series.add(planned.series);
      else for (const action of planned.actions) strand.listed.add(action);
    }
  }

  unschedule(id: string): void {
    const planned = this.byItem.get(id);
    if (!planned) return;
    this.byItem.delete(id);
    for (const strand of this.strandsOf(planned.node, -1)) {
      if (planned.series) strand.series.delete(planned.series);
      else for (const action of planned.actions) strand.listed.delete(action);
    }
  }

  reschedule(planned: Planned): void {
    this.unschedule(planned.node.id);
    this.schedule(planned);
  }

  /** Gives a listed item more actions, and takes away those that are `spent`. The rest stay where they are. */
  extend({ node, actions }: Listed, more: Action[], spent: (action: Action) => boolean): Listed {
    const [kept, gone]: [Action[], Action[]] = [[], []];
    for (const action of actions) (spent(action) ? gone : kept).push(action);
    const planned = { node, actions: kept.concat(more) };
    this.byItem.set(node.id, planned);
    for (const { listed } of this.strandsOf(node, 0)) {
      for (const action of gone) listed.delete(action);
      for (const action of more) listed.add(action);
    }
    return planned;
  }

  /** In order. For a cursor that moves on, `Cursor` is far cheaper. */
  between(from: number, to: number, topic?: string): Action[] {
    const strand = topic === undefined ? this.all : this.topics.get(topic);
    if (!strand) return [];
    const made = [...strand.series].flatMap(
      (series) => unlessTooDense(() => series.between(from, to, 100_000)) ?? [],
    );
    const listed = strand.listed.between(from, to);
    return made.length === 0 ? listed : [...listed, ...made].sort(compareActions);
  }

  lastBefore(to: number, topic: string): Action | undefined {
    const strand = this.topics.get(topic);
    let last = strand?.listed.lastBefore(to);
    for (const series of strand?.series ?? []) {
      const candidate = unlessTooDense(() => series.lastBefore(to));
      if (candidate && (!last || compareActions(candidate, last) > 0)) last = candidate;
    }
    return last;
  }

  /** In order: up to `most` of a topic's listed actions before `to`, and the last of each of its series. */
  latestBefore(to: number, topic: string, most: number): Action[] {
    const strand = this.topics.get(topic);
    const lasts = [...(strand?.series ?? [])].flatMap(
      (series) => unlessTooDense(() => series.lastBefore(to)) ?? [],
    );
    return [...(strand?.listed.latestBefore(to, most) ?? []), ...lasts].sort(compareActions);
  }

  /** No action of the topic lies between `from` and the date returned, which may be infinite. */
  next(from: number, topic: string): number {
    const strand = this.topics.get(topic);
    let next = strand?.listed.firstFrom(from)?.beat.value ?? Infinity;
    for (const series of strand?.series ?? [])
      next = Math.min(next, unlessTooDense(() => series.next(from)) ?? next);
    return next;
  }

  isChased(topic: string): boolean {
    return (this.topics.get(topic)?.chasedMembers ?? 0) > 0;
  }

  allTopics(): string[] {
    return [...this.topics.keys()];
  }

  /** The last date of all, leaving out what never ends. */
  end(): { beat: number; endless: boolean } {
    const end = { beat: this.listed.last()?.beat.value ?? 0, endless: false };
    for (const series of this.series) {
      const { first, final } = series.extent();
      if (final === Infinity) end.endless = true;
      if (first < Infinity) end.beat = Math.max(end.beat, final === Infinity ? first : final);
    }
    return end;
  }

  private strandsOf(node: ScoreNode, joining: 1 | 0 | -1): Strand[] {
    if (this.all === this.source?.all) this.all = new Strand(this.all);
    const name = topicOf(node);
    if (name === undefined) return [this.all];
    const known = this.topics.get(name);
    const topic = known && this.topics.owns(name) ? known : new Strand(known);
    topic.members += joining;
    if (makesChased(node, name)) topic.chasedMembers += joining;
    if (topic.members > 0) this.topics.set(name, topic);
    else this.topics.delete(name);
    return [this.all, topic];
  }
}

/** For questions on the side. The cursor meets the same series when it plays, and reports it. */
export function unlessTooDense<T>(ask: () => T): T | undefined {
  try {
    return ask();
  } catch (error) {
    if (error instanceof TooDense) return undefined;
    throw error;
  }
}
