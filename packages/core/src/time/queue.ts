/** First in, first out. An array's own `shift` costs its length once it is large. */
export class Queue<Item> {
  private items: Item[] = [];
  private head = 0;

  get size(): number {
    return this.items.length - this.head;
  }

  get first(): Item | undefined {
    return this.items[this.head];
  }

  push(item: Item): void {
    this.items.push(item);
  }

  shift(): Item | undefined {
    if (this.size === 0) return undefined;
    const item = this.items[this.head++];
    if (this.head > 1024 && this.head > this.size) [this.items, this.head] = [this.items.slice(this.head), 0];
    return item;
  }

  all(): Item[] {
    return this.items.slice(this.head);
  }
}
