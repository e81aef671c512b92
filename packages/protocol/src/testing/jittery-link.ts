import { ClockSync } from '../clock/clock-sync.ts';
import { toShared } from '../clock/mapping.ts';

export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/**
 * A clock sync over a simulated link: 5 ms plus exponential jitter of mean 10 ms each way, delivered in
 * order as TCP does, to a clock that drifts by 100 ppm.
 */
export function jitteryLink(seed: number, { delay = 0.005, jitter = 0.01, drift = 100e-6 } = {}) {
  const random = seededRandom(seed);
  const sync = new ClockSync();
  const link = { offset: 1.7e9, now: 0, jumps: [] as number[], slowerBack: 0, stalledUntil: 0 };
  const truth = (local: number) => local * (1 + drift) + link.offset;
  const trip = () => delay - jitter * Math.log(1 - random());
  const inFlight: { sent: number; shared: number; received: number }[] = [];
  let [nextPing, lastThere, lastBack] = [0, 0, 0];

  function runTo(end: number): void {
    for (let next = inFlight[0]; Math.min(nextPing, next?.received ?? Infinity) <= end; next = inFlight[0]) {
      if (next && next.received < nextPing) {
        inFlight.shift();
        const jump = sync.add(next);
        if (jump !== undefined) link.jumps.push(jump);
      } else {
        lastThere = Math.max(lastThere, nextPing + trip(), link.stalledUntil);
        lastBack = Math.max(lastBack, lastThere + trip() + link.slowerBack);
        inFlight.push({ sent: nextPing, shared: truth(lastThere), received: lastBack });
        nextPing += sync.pingInterval;
      }
    }
    link.now = end;
  }
  const reading = () => (sync.mapping ? toShared(sync.mapping, link.now) : Number.NaN);
  return Object.assign(link, { sync, runTo, reading, error: () => Math.abs(reading() - truth(link.now)) });
}
