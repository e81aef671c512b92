import { ForkableMap } from './forkable-map.ts';
import { checkItem, type Item, isContainer, type Settings, settingsSchema, unknownFields } from './items.ts';
import { LIMITS } from './limits.ts';
import { compareNodes, makeNode, type ScoreNode } from './node.ts';
import { type Problem, quote } from './problem.ts';
import { SetMap } from './set-map.ts';
import { check, isRecord } from './validate.ts';

/** A change to a score, as plain data. Each item is given whole, in its flat form; null deletes it. */
export interface ScoreEdit {
  items: (readonly [id: string, fields: unknown])[];
  /** All of the score's own fields, if any has changed. */
  settings?: Record<string, unknown>;
}

export interface NodeChange {
  id: string;
  before: ScoreNode | undefined;
  after: ScoreNode | undefined;
}

interface Entry {
  parent: string | undefined;
  /** Absent if the fields are invalid. */
  item: Item | undefined;
}

/**
 * The tree that a flat document stands for. It depends only on the items that it holds now, never on the
 * order of the edits, and no edit makes it throw: what cannot be placed is set aside with a problem.
 */
export class Score {
  settings: Settings;
  private settingsProblems: Problem[] = [];
  private readonly entries: ForkableMap<string, Entry>;
  private readonly nodes: ForkableMap<string, ScoreNode>;
  private readonly byParent: SetMap<string | undefined, string>;
  private readonly byLabel: SetMap<string, ScoreNode>;
  private readonly fieldProblems = new Map<string, Problem[]>();
  private readonly placeProblems = new Map<string, Problem>();
  /** Items moved to the top because their containers held each other. */
  private readonly lifted: Set<string>;

  /** With a `source`, it is a fork of that score, without its problems. */
  constructor(source?: Score) {
    this.settings = source?.settings ?? {};
    this.entries = new ForkableMap(source?.entries);
    this.nodes = new ForkableMap(source?.nodes);
    this.byParent = new SetMap(source?.byParent);
    this.byLabel = new SetMap(source?.byLabel);
    this.lifted = new Set(source?.lifted);
  }

  static of(edit: ScoreEdit): Score {
    const score = new Score();
    score.apply(edit);
    return score;
  }

  get size(): number {
    return this.nodes.size;
  }

  node(id: string): ScoreNode | undefined {
    return this.nodes.get(id);
  }

  allNodes(): Iterable<ScoreNode> {
    return this.nodes.values();
  }

  labelled(label: string): ReadonlySet<ScoreNode> {
    return this.byLabel.get(label);
  }

  /** What a container holds, in order; without an id, what stands at the top. */
  children(id?: string): ScoreNode[] {
    return [...this.byParent.get(id), ...(id === undefined ? this.lifted : [])]
      .flatMap((child) => this.nodes.get(child) ?? [])
      .filter((node) => node.parent?.id === id)
      .sort(compareNodes);
  }

  /** The node and all that is inside it, in no order. */
  subtree(id: string): ScoreNode[] {
    const root = this.nodes.get(id);
    const found = root ? [root] : [];
    for (const container of found) {
      for (const child of this.byParent.get(container.id)) {
        const node = this.nodes.get(child);
        if (node?.parent === container) found.push(node);
      }
    }
    return found;
  }

  problems(): Problem[] {
    return [
      ...this.settingsProblems,
      ...[...this.fieldProblems.values()].flat(),
      ...this.placeProblems.values(),
    ];
  }

  /** Costs the size of the edit and of what lies inside the items that it changes. */
  apply(edit: ScoreEdit): NodeChange[] {
    if (edit.settings) this.applySettings(edit.settings);
    const touched = new Set<string>();
    for (const [id, fields] of edit.items) {
      this.store(id, fields);
      touched.add(id);
    }
    for (const id of touched) for (const child of this.byParent.get(id)) touched.add(child);

    const changes = Array.from(
      touched,
      (id): NodeChange => ({ id, before: this.remove(id), after: undefined }),
    );
    for (const id of touched) this.placeFromTop(id, touched);
    for (const change of changes) change.after = this.nodes.get(change.id);
    return changes.filter(({ before, after }) => before || after);
  }

  private applySettings(fields: Record<string, unknown>): void {
    this.settingsProblems = check(settingsSchema, fields, 'the score').problems ?? [];
    const faulty = new Set(this.settingsProblems.map((problem) => problem.path?.[0]));
    this.settings = settingsSchema.parse(
      Object.fromEntries(Object.entries(fields).filter(([key]) => !faulty.has(key))),
    );
  }

  private store(id: string, fields: unknown): void {
    const old = this.entries.get(id);
    if (old) this.byParent.delete(old.parent, id);
    this.entries.delete(id);
    this.fieldProblems.delete(id);
    if (fields === null) return;

    const { value: item, problems } = checkItem(fields);
    const parent = isRecord(fields) && typeof fields.parent === 'string' ? fields.parent : undefined;
    this.entries.set(id, { parent, item });
    this.byParent.add(parent, id);
    const found = problems ?? (isRecord(fields) ? unknownFields(fields) : []);
    if (found.length > 0)
      this.fieldProblems.set(
        id,
        found.map((problem) => ({ ...problem, item: id })),
      );
  }

  private remove(id: string): ScoreNode | undefined {
    const node = this.nodes.get(id);
    this.nodes.delete(id);
    this.placeProblems.delete(id);
    this.lifted.delete(id);
    if (node?.item.label !== undefined) this.byLabel.delete(node.item.label, node);
    return node;
  }

  /** Places the unplaced containers above `id`, then `id`. A cycle is opened at its smallest id. */
  private placeFromTop(id: string, unplaced: Set<string>): void {
    const climbed: string[] = [];
    let above: string | undefined = id;
    while (above !== undefined && unplaced.delete(above)) {
      climbed.push(above);
      above = this.entries.get(above)?.parent;
    }
    const cycleStart = above === undefined ? -1 : climbed.indexOf(above);
    if (cycleStart >= 0) {
      const cycle = climbed.splice(cycleStart);
      const top = cycle.toSorted()[0] as string;
      this.lifted.add(top);
      const split = cycle.indexOf(top) + 1;
      for (const member of [...cycle.slice(split), ...cycle.slice(0, split)].reverse()) this.place(member);
    }
    for (const each of climbed.reverse()) this.place(each);
  }

  private place(id: string): void {
    const entry = this.entries.get(id);
    if (!entry?.item) return;
    const parentId = this.lifted.has(id) ? undefined : entry.parent;
    const parent = parentId === undefined ? undefined : this.nodes.get(parentId);
    const refuse = (message: string) =>
      void this.placeProblems.set(id, { severity: 'error', message, item: id });

    if (parentId !== undefined && !parent) {
      // Inside a container that is itself set aside, that container's problem says enough.
      if (!this.entries.has(parentId)) refuse(`its container ${quote(parentId)} does not exist`);
    } else if (parent && !isContainer(parent.item.type)) {
      refuse(`its container ${quote(parentId)} is a ${parent.item.type}, which cannot hold items`);
    } else if (parent && parent.depth + 1 >= LIMITS.nesting) {
      refuse(`items may be nested ${LIMITS.nesting} deep at most`);
    } else {
      const node = makeNode(id, entry.item, parent);
      this.nodes.set(id, node);
      if (node.item.label !== undefined) this.byLabel.add(node.item.label, node);
    }
  }
}
