import { ForkableMap } from './forkable-map.ts';

const NONE: ReadonlySet<never> = new Set();

/** A map from a key to a set, which forgets keys whose set is empty. With a `source`, it is a fork of that. */
export class SetMap<Key, Value> {
  private readonly sets: ForkableMap<Key, Set<Value>>;

  constructor(source?: SetMap<Key, Value>) {
    this.sets = new ForkableMap(source?.sets);
  }

  get(key: Key): ReadonlySet<Value> {
    return this.sets.get(key) ?? NONE;
  }

  keys(): Iterable<Key> {
    return this.sets.keys();
  }

  add(key: Key, value: Value): void {
    this.ownSet(key).add(value);
  }

  delete(key: Key, value: Value): void {
    if (!this.get(key).has(value)) return;
    const set = this.ownSet(key);
    set.delete(value);
    if (set.size === 0) this.sets.delete(key);
  }

  private ownSet(key: Key): Set<Value> {
    const known = this.sets.get(key);
    if (known && this.sets.owns(key)) return known;
    const set = new Set(known);
    this.sets.set(key, set);
    return set;
  }
}
