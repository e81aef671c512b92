import { LIMITS } from '@attacca/core';
import { expect, test } from 'vitest';
import { fakeClock } from '../testing/fake-clock.ts';
import { recordsInMemory } from '../testing/rooms.ts';
import { CrashGuard } from './crash-guard.ts';

/** Each start is a new server, whose timers die with it. */
function servers() {
  const store = recordsInMemory();
  let seconds = 0;
  return async function start(lasts, end = async (_guard) => {}) {
    const clock = fakeClock();
    clock.advance(seconds);
    const guard = new CrashGuard(store, clock);
    const started = (await guard.mayStart('s')) && (await guard.mayStart('s'));
    clock.advance(lasts);
    await end(guard);
    seconds += lasts;
    return started;
  };
}
const inTurn = async (count, work) => {
  const results = [];
  while (results.length < count) results.push(await work());
  return results;
};

test('a score is held back after five short lives, and tried again an hour later', async () => {
  const start = servers();
  expect(await inTurn(6, () => start(10))).toEqual([true, true, true, true, true, false]);
  expect([await start(LIMITS.crashMemorySeconds), await start(10)]).toEqual([false, true]);
});

test('a server that lives for a while, or ends in good order, counts against no score', async () => {
  const start = servers();
  expect(await inTurn(9, () => start(40))).not.toContain(false);
  expect(await inTurn(9, () => start(1, (guard) => guard.left('s')))).not.toContain(false);
});

test('a room whose own thread dies gets one more try', async () => {
  const guard = new CrashGuard(recordsInMemory(), fakeClock());
  expect(await inTurn(2, () => guard.threadDied('s').then(() => guard.mayStart('s')))).toEqual([true, false]);
});
