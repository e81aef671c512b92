import { expect, test } from 'vitest';
import { jitteryLink } from '../testing/jittery-link.ts';
import { toLocal, toShared } from './mapping.ts';

test('on a jittery link with drift, 19 of 20 clocks are within 1 ms at 2 s and 0.5 ms at 30 s', () => {
  const links = Array.from({ length: 20 }, (_, seed) => jitteryLink(seed));
  const within = (time, bound) => {
    for (const link of links) link.runTo(time);
    return links.filter((link) => link.error() < bound).length;
  };
  expect(within(2, 0.001)).toBeGreaterThanOrEqual(19);
  expect(within(30, 0.0005)).toBeGreaterThanOrEqual(19);
});

test('a large drift is learned, so that time holds through an outage', () => {
  const link = jitteryLink(1, { delay: 0.0002, jitter: 0.0002, drift: 900e-6 });
  link.runTo(20);
  link.now += 10;
  expect(link.error()).toBeLessThan(0.0002);
});

test('small errors are slewed: the shared time never jumps or runs back', () => {
  const link = jitteryLink(2);
  link.runTo(0.5);
  for (let step = 501; step < 5000; step++) {
    const before = link.reading();
    link.runTo(step / 1000);
    if (step === 2000) link.offset += 0.008;
    expect(Math.abs((link.reading() - before) / 0.001 - 1)).toBeLessThan(0.01);
  }
  expect(link.jumps).toEqual([]);
});

test('after a minute of sleep it says how long, and locks again', () => {
  const link = jitteryLink(3);
  link.runTo(10);
  link.offset += 60;
  link.runTo(13);
  expect(link.jumps.map(Math.round)).toEqual([60]);
  expect(link.error()).toBeLessThan(0.002);
});

test('local and shared time convert back and forth during a slew', () => {
  const mapping = { at: 10, offset: 1000, drift: 1e-3, correction: 0.01, over: 2 };
  for (const local of [9, 10.5, 12, 100])
    expect(toLocal(mapping, toShared(mapping, local))).toBeCloseTo(local, 7);
});

test.each([1.5, 3, 60])('a stall at second %s leaves what a stage says it needs as it was', (start) => {
  const link = jitteryLink(4, { delay: 0.0002, jitter: 0.0002 });
  link.runTo(start);
  link.stalledUntil = start + 1.2;
  for (let time = start; time < start + 20; time += 0.1) {
    link.runTo(time);
    const { slowTripMs, clockErrorMs } = link.sync.quality();
    expect(slowTripMs + clockErrorMs).toBeLessThan(5);
  }
});

test('a link that has become slow for good says so', () => {
  const link = jitteryLink(5, { delay: 0.0002, jitter: 0.0002 });
  link.runTo(30);
  link.slowerBack = 0.4;
  link.runTo(40);
  expect(link.sync.quality().slowTripMs).toBeGreaterThan(400);
});

test('a clock that locked over a link that was slow one way is slewed when the link mends, and does not jump', () => {
  const link = jitteryLink(6, { delay: 0.0002, jitter: 0.0002 });
  link.slowerBack = 0.12;
  link.runTo(10);
  expect(link.error()).toBeGreaterThan(0.05);
  link.slowerBack = 0;
  link.runTo(30);
  expect([link.jumps, link.error() < 0.001]).toEqual([[], true]);
});
