/**
 * A map of which a variant can be made at no cost. The fork keeps only what it changes and reads the rest from
 * its source, so it is good for as long as the source stays as it is. Values are never undefined.
 */
export class ForkableMap<Key, Value> {
  private readonly own = new Map<Key, Value>();
  /** The source's keys that have been deleted here. */
  private readonly hidden = new Set<Key>();

  constructor(private readonly source?: ForkableMap<Key, Value>) {}

  get size(): number {
    return this.source ? [...this.keys()].length : this.own.size;
  }

  get(key: Key): Value | undefined {
    return this.own.get(key) ?? this.inherited(key);
  }

  has(key: Key): boolean {
    return this.get(key) !== undefined;
  }

  /** Whether this is the map that set the key, and so may change its value in place. */
  owns(key: Key): boolean {
    return this.own.has(key);
  }

  set(key: Key, value: Value): void {
    this.own.set(key, value);
  }

  delete(key: Key): void {
    this.own.delete(key);
    if (this.source?.has(key)) this.hidden.add(key);
  }

  /** In the order that a `Map` would have. */
  entries(): Iterable<[Key, Value]> {
    return this.source ? this.merged(this.source) : this.own.entries();
  }

  keys(): Iterable<Key> {
    return this.source ? Array.from(this.entries(), ([key]) => key) : this.own.keys();
  }

  values(): Iterable<Value> {
    return this.source ? Array.from(this.entries(), ([, value]) => value) : this.own.values();
  }

  private inherited(key: Key): Value | undefined {
    return this.source && !this.hidden.has(key) ? this.source.get(key) : undefined;
  }

  private *merged(source: ForkableMap<Key, Value>): Iterable<[Key, Value]> {
    for (const [key, value] of source.entries())
      if (!this.hidden.has(key)) yield [key, this.own.get(key) ?? value];
    for (const entry of this.own) if (this.inherited(entry[0]) === undefined) yield entry;
  }
}
