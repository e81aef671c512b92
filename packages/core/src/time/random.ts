/** Mulberry32, with the seed's high bits folded in. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul((seed % 2 ** 32) + 1, 0x9e3779b1) ^ Math.floor(seed / 2 ** 32);
  }

  /** From 0, up to but not including 1. */
  next(): number {
    const state = (this.state + 0x6d2b79f5) | 0;
    this.state = state;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  }
}

export function seededRandom(seed: number): () => number {
  const random = new Random(seed);
  return () => random.next();
}
