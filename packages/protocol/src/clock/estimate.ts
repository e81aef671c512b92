import { STALL_SECONDS } from './trips.ts';

/** One ping: when it left and came back on the local clock, and the shared clock's reading in between. Seconds. */
export interface Exchange {
  sent: number;
  shared: number;
  received: number;
}

export interface Estimate {
  /** Shared minus local time, at the moment of the last exchange. */
  offset: number;
  /** Seconds that the shared clock gains each second. */
  drift: number;
  /** The round trip of an exchange that met no queue either way. Negative if the exchanges contradict each other. */
  gap: number;
  /** The likely error of `offset`. Unequal paths add up to half of `gap`, which no exchange can reveal. */
  error: number;
}

/** Crystals are rated to about this; it keeps a few noisy seconds from suggesting a wild drift. */
const TYPICAL_DRIFT = 100e-6;
const LARGEST_DRIFT = 2000e-6;
const LEAST_JITTER = 1e-6;

/**
 * Delay only ever adds, so each exchange bounds the offset from above on its way out and from below on its way
 * back. The estimate is the line down the middle of the widest corridor between the bounds. Since the two
 * directions are bounded apart, no single exchange needs to be quick both ways.
 */
export function estimateClock(exchanges: readonly Exchange[]): Estimate {
  const now = exchanges.at(-1)?.received ?? 0;
  const corridor = (drift: number) => {
    let [upper, lower] = [Infinity, -Infinity];
    for (const { sent, shared, received } of exchanges) {
      upper = Math.min(upper, shared - sent - drift * (sent - now));
      lower = Math.max(lower, shared - received - drift * (received - now));
    }
    return { upper, lower, gap: upper - lower };
  };
  const trips = exchanges.map(({ sent, received }) => received - sent);
  const shortest = Math.min(...trips);
  const calm = trips.filter((trip) => trip < shortest + STALL_SECONDS);
  const meanRoundTrip = calm.reduce((sum, trip) => sum + trip, 0) / calm.length;
  const jitterAt = (gap: number) => Math.max(LEAST_JITTER, (meanRoundTrip - gap) / 2);

  // The most probable drift under exponential jitter; the function is concave, so thirds can be cut off.
  const fit = (jitter: number) => {
    const score = (drift: number) =>
      (exchanges.length * corridor(drift).gap) / jitter - (drift / TYPICAL_DRIFT) ** 2 / 2;
    let [low, high] = [-LARGEST_DRIFT, LARGEST_DRIFT];
    while (high - low > 1e-8) {
      const third = (high - low) / 3;
      if (score(low + third) < score(high - third)) low += third;
      else high -= third;
    }
    return (low + high) / 2;
  };
  const drift = fit(jitterAt(Math.max(0, corridor(0).gap)));
  const { upper, lower, gap } = corridor(drift);
  return { offset: (upper + lower) / 2, drift, gap, error: (2 * jitterAt(gap)) / exchanges.length };
}
