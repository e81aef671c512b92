import { expect, test } from 'vitest';
import { fakeClock } from '../testing/fake-clock.ts';
import { ClusterClock } from './cluster-clock.ts';

test("a server keeps to the eldest's clock through drift and a step of Redis's, and never steps itself", () => {
  const time = fakeClock();
  const eldest = new ClusterClock(time);
  const other = new ClusterClock({ ...time, now: () => 500 + time.now() * 1.0001 });
  let [redisOffset, worst, before] = [77, 0, Number.NaN];
  for (let beat = 0; beat < 20_000; beat++) {
    if (beat === 10_000) redisOffset -= 3600;
    const published = eldest.skew;
    for (const clock of [eldest, other]) {
      const sent = clock.local.now();
      time.advance((beat % 7) / 5000);
      const redis = time.now() + redisOffset;
      time.advance((beat % 5) / 5000);
      clock.sample(sent, redis, clock.local.now());
    }
    if (published !== undefined) other.steerTo(published, { mayStep: beat === 1 });
    time.advance(0.08);
    if (beat > 100) {
      worst = Math.max(worst, Math.abs(other.now() - eldest.now()));
      expect(other.now() - before).toBeCloseTo(0.082, 2);
    }
    before = other.now();
  }
  expect(worst).toBeLessThan(0.001);
});
