import { byStart, type ComputedItem, itemsUnder } from '../../../score/computed-items.ts';
import { LIMITS } from '../../../score/limits.ts';
import { lineage, type ScoreNode } from '../../../score/node.ts';
import { InputError } from '../../../score/problem.ts';
import type { ScoreEdit } from '../../../score/score.ts';
import type { ItemJson } from '../../../score/score-json.ts';
import type { Beats } from '../../../time/ratio.ts';
import type { ComputeHost } from './host.ts';

/** A group of computed items. */
export interface TakeGroup {
  readonly id: string;
  /** The written item that it stems from. */
  readonly source: string;
  readonly ids: string[];
  /** For a loose group: the pulse at which it is over. */
  endsAt?: number;
  /** Items that have yet to join the score, the earliest first. */
  unplanned: ComputedItem[];
}

/** A few milliseconds of planning. */
const ITEMS_AT_ONCE = 200;
/** What starts within this of the line is planned at once, so that the rest is there in time. */
const SOON_SECONDS = 1;
/** Groups that are over are kept in case of a seek back, until there are this many. */
const KEPT_GROUPS = 64;

/** The items that a take has computed. They stand in the engine's score beside the written ones, never in the document. */
export class TakeItems {
  /** Whether `add` may leave most of a large group to `planMore`. */
  plansGradually = false;
  private readonly groups = new Map<string, TakeGroup>();
  private count = 0;
  private serial = 0;

  constructor(private readonly host: ComputeHost) {}

  get hasUnplanned(): boolean {
    return this.firstUnplanned() !== undefined;
  }

  /** The id of the written item that this one is, or stems from. */
  sourceOf(node: ScoreNode): string {
    return this.groups.get(lineage(node)[0]?.id ?? '')?.source ?? node.id;
  }

  /** Every item, as the edit that would bring it into a score. */
  asEdit(): ScoreEdit {
    const ids = [...this.groups.values()].flatMap((group) => group.ids);
    return { items: ids.map((id) => [id, this.host.planner.score.node(id)?.item ?? null]) };
  }

  stemmingFrom(id: string): TakeGroup[] {
    return [...this.groups.values()].filter(({ source }) => source === id);
  }

  has(group: TakeGroup): boolean {
    return this.groups.has(group.id);
  }

  /** They play on `like`'s output from `from`. A loose group waits for `launch`, and keeps to the pulse. */
  add(items: ItemJson[], source: string, like: ScoreNode, from: Beats | 'loose'): TakeGroup {
    this.forgetPlayedOut();
    let id: string;
    do id = `${source.slice(0, 32)}#${++this.serial}`;
    while (this.host.planner.score.node(id));
    const inside = itemsUnder(id, items);
    if (this.count + inside.length >= LIMITS.takeItems)
      throw new InputError(`a take may hold ${LIMITS.takeItems} computed items at most`);
    const [now, unplanned] = this.divide(inside, like, from);
    const group = { id, source, ids: [id, ...inside.map(([each]) => each)], unplanned };
    this.groups.set(id, group);
    this.count += group.ids.length;
    this.host.editTake({ items: [[id, rootFields(like, from)], ...now] }, false);
    return group;
  }

  planMore(group = this.firstUnplanned(), count = ITEMS_AT_ONCE): void {
    const items = group?.unplanned.splice(0, count) ?? [];
    if (items.length > 0) this.host.editTake({ items }, false);
  }

  move(group: TakeGroup, like: ScoreNode, from: Beats): void {
    if (this.has(group)) this.host.editTake({ items: [[group.id, rootFields(like, from)]] }, false);
  }

  /** Plays a loose group as if it had begun at the pulse `since`. */
  launch(group: TakeGroup, since: Beats): void {
    const { performance, planner } = this.host;
    this.planMore(group, Infinity);
    const node = planner.score.node(group.id);
    if (node) group.endsAt = since.value + performance.cued.launchGroup(node, since, `${group.id}@${since}`);
  }

  remove(group: TakeGroup, unheard = false): void {
    if (!this.groups.delete(group.id)) return;
    this.count -= group.ids.length;
    this.host.editTake({ items: group.ids.map((id) => [id, null]) }, unheard);
  }

  removeWhere(isMeant: (group: TakeGroup) => boolean, unheard: boolean): void {
    for (const group of [...this.groups.values()].filter(isMeant)) this.remove(group, unheard);
  }

  endTake(): void {
    this.removeWhere(() => true, true);
    this.serial = 0;
  }

  private firstUnplanned(): TakeGroup | undefined {
    for (const group of this.groups.values()) if (group.unplanned.length > 0) return group;
    return undefined;
  }

  /** What must be planned at once, and what can wait. */
  private divide(
    items: ComputedItem[],
    like: ScoreNode,
    from: Beats | 'loose',
  ): [ComputedItem[], ComputedItem[]] {
    if (!this.plansGradually || items.length <= ITEMS_AT_ONCE) return [items, []];
    const { position, performance } = this.host;
    const bpm = like.bpm ?? performance.time.bpm();
    const passed = from === 'loose' ? 0 : ((position.value - from.value) * 60) / performance.time.bpm();
    const dated = byStart(items, bpm);
    const soon = dated.filter(({ seconds }) => seconds <= passed + SOON_SECONDS).length;
    const inOrder = dated.map(({ item }) => item);
    return [inOrder.slice(0, soon), inOrder.slice(soon)];
  }

  /** So that a compute in an endless loop does not make the take grow. */
  private forgetPlayedOut(): void {
    for (const group of this.groups.values()) {
      if (this.groups.size < KEPT_GROUPS && this.count < LIMITS.takeItems / 2) return;
      if (this.isOver(group)) this.remove(group, true);
    }
  }

  isOver({ id, ids, endsAt, unplanned }: TakeGroup): boolean {
    if (unplanned.length > 0) return false;
    const { planner, position, performance } = this.host;
    if (planner.score.node(id)?.item.standby) return (endsAt ?? Infinity) < performance.time.pulse.value;
    return ids.every((each) => {
      const node = planner.score.node(each);
      // All later dates rest on a tempo.
      return (
        !node || (node.item.type !== 'tempo' && planner.occurrences(node).extent().final < position.value)
      );
    });
  }
}

function rootFields(like: ScoreNode, from: Beats | 'loose') {
  const dating = from === 'loose' ? { standby: true } : { at: `${from}` };
  return {
    type: 'group',
    ...dating,
    output: like.output,
    tempo: like.bpm,
    order: lineage(like)[0]?.item.order,
  };
}
