import { type Estimate, type Exchange, estimateClock } from './estimate.ts';
import { type ClockMapping, toShared } from './mapping.ts';
import { Trips } from './trips.ts';

const EXCHANGES_TO_LOCK = 8;
const WINDOW_SECONDS = 120;
const MOST_EXCHANGES = 600;
/** An error this far beyond the estimate's own doubt is a clock that stopped or jumped, and is stepped over instead of slewed. */
const STEP_SECONDS = 0.02;
/** Half a percent of tempo, which nobody hears. */
const SLEW_RATE = 0.005;

export interface LinkQuality {
  roundTripMs: number;
  /** How long a message from the server can take, leaving out stalls, which the horizon covers. */
  slowTripMs: number;
  clockErrorMs: number;
}

/** Follows the shared clock from ping exchanges. Once locked, its time never jumps and never runs back. */
export class ClockSync {
  /** Undefined until locked. */
  mapping: ClockMapping | undefined;
  private exchanges: Exchange[] = [];
  private estimate: Estimate | undefined;
  private count = 0;
  private readonly trips = new Trips();

  /** Seconds to wait before the next ping: many at first, then few. */
  get pingInterval(): number {
    return this.count < EXCHANGES_TO_LOCK ? 0.01 : this.count < 100 ? 0.02 : this.count < 400 ? 0.1 : 0.25;
  }

  /** Returns how far the shared clock has jumped if this exchange shows that it has, and starts to lock anew. */
  add(exchange: Exchange): number | undefined {
    const jump = this.jumpShownBy(exchange);
    if (jump !== undefined) this.reset();
    this.count++;
    this.exchanges.push(exchange);
    this.trips.add(exchange.sent, exchange.received);
    const oldest = exchange.received - WINDOW_SECONDS;
    while (this.exchanges.length > MOST_EXCHANGES || (this.exchanges[0]?.received ?? Infinity) < oldest)
      this.exchanges.shift();

    let estimate = estimateClock(this.exchanges);
    // No straight line fits: the drift has changed, so the older exchanges no longer apply.
    while (estimate.gap < 0 && this.exchanges.length > EXCHANGES_TO_LOCK) {
      this.exchanges = this.exchanges.slice(this.exchanges.length >> 1);
      estimate = estimateClock(this.exchanges);
    }
    this.estimate = estimate;
    if (this.count >= EXCHANGES_TO_LOCK) this.steer(estimate, exchange.received);
    return jump;
  }

  reset(): void {
    this.mapping = undefined;
    this.estimate = undefined;
    this.exchanges = [];
    this.trips.clear();
    this.count = 0;
  }

  quality(): LinkQuality {
    const slow = this.trips.slow - Math.max(0, this.estimate?.gap ?? 0) / 2;
    const error = (this.estimate?.error ?? 0) + Math.abs(this.mapping?.correction ?? 0);
    const inMs = (seconds: number) => Math.max(0, Math.round(seconds * 1e6) / 1000);
    return {
      roundTripMs: inMs(this.trips.usual),
      slowTripMs: inMs(slow),
      clockErrorMs: inMs(error),
    };
  }

  private jumpShownBy({ sent, shared, received }: Exchange): number | undefined {
    if (!this.mapping) return undefined;
    const [earliest, latest] = [toShared(this.mapping, sent), toShared(this.mapping, received)];
    // A link that was slow one way has left the clock off by up to half its round trip, which is no jump.
    const doubt = STEP_SECONDS + Math.max(0, this.estimate?.gap ?? 0) / 2 + Math.abs(this.mapping.correction);
    if (shared > latest + doubt) return shared - latest;
    return shared < earliest - doubt ? shared - earliest : undefined;
  }

  private steer({ offset, drift }: Estimate, at: number): void {
    const current = this.mapping ? toShared(this.mapping, at) - at : offset;
    const correction = offset - current;
    this.mapping = { at, offset: current, drift, correction, over: Math.abs(correction) / SLEW_RATE };
  }
}
