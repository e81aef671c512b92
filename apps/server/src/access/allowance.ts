import { LIMITS } from '@attacca/core';
import type { Clock } from '../base/clock.ts';
import { Refusal } from '../base/refusal.ts';
import type { Grant } from './access.ts';

/** A client that has been quiet may use this many seconds' worth at once. */
const BURST_SECONDS = 2;
const OWNER_FACTOR = 10;
/** A stage's one socket carries all its devices. */
const STAGE_FACTOR = 4;

/** A message that takes longer than `free` counts as several. Time beyond `most` may be the machine's fault. */
const WORK_SECONDS = { free: 0.001, most: 0.02 };
/** Such time is charged faster than it refills the allowance, or the limit would never be reached. */
const WORK_FACTOR = 2;

/** A leaky bucket. */
export class Allowance {
  private left: number;
  private at: number;

  constructor(
    private readonly clock: Pick<Clock, 'now'>,
    readonly perSecond: number,
  ) {
    this.left = perSecond * BURST_SECONDS;
    this.at = clock.now();
  }

  /** Returns 0 if `cost` is granted, or else the seconds until anything will be. */
  spend(cost = 1): number {
    const now = this.clock.now();
    this.left = Math.min(this.perSecond * BURST_SECONDS, this.left + (now - this.at) * this.perSecond);
    this.at = now;
    if (this.left < 1) return (1 - this.left) / this.perSecond;
    this.left -= cost;
    return 0;
  }

  /** Without this, a flood of messages that are slow to handle would never reach the limit. */
  chargeTime(seconds: number): void {
    const taken = Math.min(seconds, WORK_SECONDS.most);
    this.left -= WORK_FACTOR * this.perSecond * Math.max(0, taken - WORK_SECONDS.free);
  }

  /** For what cannot be refused: takes `cost` in any case, and returns the seconds to wait first. */
  borrow(cost: number): number {
    const wait = this.spend(cost);
    if (wait > 0) this.left -= cost;
    return wait;
  }
}

/**
 * The rate limits. A hall of phones may share one token, so each socket has a small allowance of its own
 * inside the token's large one, and one that floods uses up only its own.
 */
export class Allowances {
  private readonly byToken = new Map<string, Record<'requests' | 'messages', Allowance>>();

  /** `scale` multiplies every limit. */
  constructor(
    private readonly clock: Pick<Clock, 'now'>,
    private readonly scale: number,
  ) {}

  forSocket(grant: Grant): Allowance {
    return this.make(grant, LIMITS.socketMessagesPerSecond * (grant.role === 'stage' ? STAGE_FACTOR : 1));
  }

  /** Throws once the token is over its limit. */
  charge(grant: Grant, kind: 'requests' | 'messages'): void {
    const own = this.byToken.get(grant.id) ?? {
      requests: this.make(grant, LIMITS.tokenRequestsPerSecond),
      messages: this.make(grant, LIMITS.tokenMessagesPerSecond),
    };
    this.byToken.set(grant.id, own);
    if (own[kind].spend() > 0)
      throw new Refusal(429, `this token may send ${own[kind].perSecond} ${kind} a second at most`);
  }

  forget(tokenId: string): void {
    this.byToken.delete(tokenId);
  }

  private make({ role }: Grant, perSecond: number): Allowance {
    return new Allowance(this.clock, perSecond * this.scale * (role === 'owner' ? OWNER_FACTOR : 1));
  }
}
