import { Refusal } from '../base/refusal.ts';

const AT_ONCE = 4;
const MOST_WAITING = 1000;

/** Lets each token have a few reads under way, so that one that asks for a large score over and over waits for itself. */
export class Turns {
  private readonly byToken = new Map<string, { running: number; waiting: (() => void)[] }>();

  async take<Result>(tokenId: string, work: () => Promise<Result>): Promise<Result> {
    const line = this.byToken.get(tokenId) ?? { running: 0, waiting: [] };
    this.byToken.set(tokenId, line);
    if (line.waiting.length >= MOST_WAITING)
      throw new Refusal(429, `this token has ${MOST_WAITING} requests waiting already`);
    if (line.running < AT_ONCE) line.running++;
    else await new Promise<void>((resolve) => line.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = line.waiting.shift();
      if (next) next();
      else if (--line.running === 0) this.byToken.delete(tokenId);
    }
  }
}
