import { Planner } from '@attacca/core';
import { expect, test } from 'vitest';
import { load } from '../../../../../packages/core/src/testing/scores.ts';
import { Durations } from './durations.ts';
import { leadsOf } from './leads.ts';

const compute = (id, at, due, more = {}) => ({ id, type: 'compute', code: '', at, due, ...more });

/** Each compute has taken a second. */
function leads(items, workers, tempo = 60) {
  const planner = Planner.of(load({ tempo, items }));
  const nodes = [...planner.score.allNodes()].filter(({ item }) => item.type === 'compute');
  const measured = nodes.map((node) => ({ node, runs: 1, longestMs: 1000 }));
  return leadsOf(measured, planner, workers).map(({ inTime, due }) => [inTime, due]);
}

test('the lead that would do is in the unit of the item, at the tempo of its place', () => {
  const items = [compute('a', 0, 2), compute('b', 10, '2s'), compute('c', 20, 2, { standby: true })];
  expect(leads(items, 1, 120)).toEqual([
    [false, 3.25],
    [true, '1520ms'],
    [false, 3.25],
  ]);
});

test('jobs that wait for one worker need longer leads, the earliest deadline going first', () => {
  const items = [compute('a', 0, 2.5), compute('b', 0, 2)];
  expect(leads(items, 2)).toEqual([
    [true, 1.75],
    [true, 1.75],
  ]);
  expect(leads(items, 1)).toEqual([
    [false, 3.25],
    [true, 1.75],
  ]);
});

test('a loop that asks faster than a worker can answer falls behind', () => {
  const looped = (period) => leads([{ type: 'loop', period, items: [compute('a', 0, 2)] }], 1)[0][0];
  expect([looped(2), looped(1)]).toEqual([true, false]);
});

test('a duration is the longest of the recent runs, and a run that was cut short can only raise it', () => {
  const durations = new Durations();
  durations.learn('a', 500);
  for (let run = 0; run < 30; run++) durations.learn('a', 10, true);
  expect(durations.of('a')).toEqual({ runs: 1, longestMs: 500 });
  for (let run = 0; run < 20; run++) durations.learn('a', 10);
  expect(durations.of('a')).toEqual({ runs: 20, longestMs: 10 });
});
