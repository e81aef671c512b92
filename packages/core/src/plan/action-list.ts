import btree from 'sorted-btree';
import { type Action, compareActions } from './action.ts';

// The package is CommonJS, and loaders disagree on where its default export lands.
const BTree = btree.default ?? (btree as unknown as typeof btree.default);

/** A bare number is a date in beats, and sorts before the actions of that date. */
type Key = Action | number;

function compareKeys(a: Key, b: Key): number {
  if (typeof a === 'number') return typeof b === 'number' ? a - b : a - b.beat.value || -1;
  return typeof b === 'number' ? a.beat.value - b || 1 : compareActions(a, b);
}

/** Actions in playing order. Each operation is O(log n). Bounds are beats: from included, to excluded. */
export class ActionList {
  private readonly tree: InstanceType<typeof BTree<Key, undefined>>;

  /** With a `source`, it starts as a copy of that, which shares its memory until either changes. */
  constructor(source?: ActionList) {
    this.tree = source?.tree.clone() ?? new BTree<Key, undefined>(undefined, compareKeys);
  }

  get size(): number {
    return this.tree.size;
  }

  add(action: Action): void {
    this.tree.set(action, undefined);
  }

  delete(action: Action): void {
    this.tree.delete(action);
  }

  clear(): void {
    this.tree.clear();
  }

  first(): Action | undefined {
    return this.tree.minKey() as Action | undefined;
  }

  last(): Action | undefined {
    return this.tree.maxKey() as Action | undefined;
  }

  firstFrom(from: number): Action | undefined {
    return this.tree.nextHigherKey(from) as Action | undefined;
  }

  lastBefore(to: number): Action | undefined {
    return this.tree.nextLowerKey(to) as Action | undefined;
  }

  /** Latest first. */
  latestBefore(to: number, most: number): Action[] {
    const found: Action[] = [];
    for (const [key] of this.tree.entriesReversed(to)) if (found.push(key as Action) >= most) break;
    return found;
  }

  between(from: number, to: number): Action[] {
    const found: Action[] = [];
    this.tree.forRange(from, to, false, (key) => void found.push(key as Action));
    return found;
  }
}
