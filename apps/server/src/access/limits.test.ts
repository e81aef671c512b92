import { expect, test } from 'vitest';
import { fakeClock } from '../testing/fake-clock.ts';
import { Allowance } from './allowance.ts';
import { Turns } from './turns.ts';

test('an allowance gives two seconds at once, then its rate, and saves up no more', () => {
  const clock = fakeClock();
  const allowance = new Allowance(clock, 10);
  const granted = () =>
    Array.from({ length: 100 }, () => allowance.spend()).filter((wait) => wait === 0).length;
  expect([granted(), clock.advance(0.5) ?? granted(), clock.advance(3600) ?? granted()]).toEqual([20, 5, 20]);
});

test('a flood is refused even if handling it is slower than the limit, and one long stall is forgiven', () => {
  const clock = fakeClock();
  const allowance = new Allowance(clock, 500);
  const work = (seconds) => [clock.advance(seconds), allowance.chargeTime(seconds)];
  work(10);
  let handled = 0;
  for (; handled < 10_000 && allowance.spend() === 0; handled++) work(0.005);
  expect(handled).toBeGreaterThan(300);
  expect(handled).toBeLessThan(500);
});

test("a token's slow reads hold up its own, and no other's", async () => {
  const turns = new Turns();
  const started = [];
  for (let count = 0; count < 50; count++)
    turns.take('greedy', () => new Promise((_resolve, fail) => started.push(fail))).catch(() => {});
  expect([await turns.take('other', async () => 'served'), started.length]).toEqual(['served', 4]);
  started[0](new Error('it failed'));
  await expect.poll(() => started.length).toBe(5);
});
