import { afterEach, expect, test } from 'vitest';
import { FaustUnit } from '../faust/faust-unit.ts';
import { AudioEnd } from '../stage/audio-end.ts';
import { AudioHost } from '../stage/audio-host.ts';
import {
  equation as eq,
  faust,
  largestStep,
  patch,
  peak,
  play,
  RATE,
  signal,
  sine,
} from '../testing/graphs.ts';

const filter = await faust('$$in', 'fi.lowpass(2, 4000)');
const reverb = await faust(
  '$$in',
  '_ <: par(i, 3, + ~ (de.delay(4096, int(ma.SR * (0.03 + 0.01 * i))) * 0.85)) :> *(0.05)',
);
const PERIOD = 256;
const compute = FaustUnit.prototype.process;
afterEach(() => {
  FaustUnit.prototype.process = compute;
});

/** A stage on a simulated card. Time passes only as Faust nodes compute: `need(time)` of real time for all at the full rate. */
function stage(equations, need, { seconds, degrade, input = sine(seconds, 200, 0.2) }) {
  const clock = { ms: 0, time: 0 };
  const count = equations.filter((each) => each.faust).length;
  FaustUnit.prototype.process = function (inputs, frames) {
    clock.ms += (1000 * frames * need(clock.time)) / count / RATE;
    compute.call(this, inputs, frames);
  };
  const end = new AudioEnd(
    RATE,
    { inputs: 1, outputs: 1, names: ['main'], allNames: ['main'], degrade },
    { now: () => clock.ms, fine: true },
  );
  const [orders, statuses, misses] = [[], [], []];
  const host = new AudioHost(
    { rate: RATE, post: (order) => order.type === 'ladder' && orders.push(order), outputLatency: () => 0 },
    {
      now: () => clock.ms / 1000,
      onStatus: (status) => statuses.push({ ...status, time: clock.time }),
      onReadings() {},
    },
  );
  for (const [key, pool] of play([], { seconds: 0 }).engine.library.faust)
    end.obey({ type: 'supply', supply: { kind: 'faust', key, program: pool?.program } });
  end.engine.schedule(patch(0, ...equations).effect, 0);
  const output = new Float32Array(input.length);
  for (let frame = 0; frame + PERIOD <= input.length; frame += PERIOD) {
    clock.time = frame / RATE;
    const start = clock.ms;
    for (const order of orders.splice(0)) end.obey(order);
    for (let at = frame; at < frame + PERIOD; at += 128) {
      end.frame = at;
      end.process([input.subarray(at, at + 128)], [output.subarray(at, at + 128)]);
      end.news((news) => host.hear(news));
    }
    const deadline = start + (1000 * PERIOD) / RATE;
    if (clock.ms > deadline) misses.push(clock.ms / 1000);
    clock.ms = Math.max(clock.ms, deadline);
  }
  const at = (time) => statuses.findLast((status) => status.time <= time);
  return { misses, at, output: output.subarray(0, input.length - PERIOD) };
}

/** Two chains of four nodes, mixed. */
const graphOf = (...nodes) => [
  ...['l', 'r'].flatMap((side) =>
    nodes.map((node, at) => eq(`${side}${at}`, node, at === 0 ? 'adc1' : `${side}${at - 1}`)),
  ),
  eq('dac1', 'mix', 'l3', 'r3'),
];
const FILTERS = graphOf(filter, filter, filter, filter);
const HALL = graphOf(filter, reverb, filter, filter);
const lowered = (status) => status.nodes.filter(({ rate }) => rate < 1).map(({ id }) => id);

test.each([
  ['filters', FILTERS],
  ['reverbs', HALL],
])(
  '%s that need 1.3 times the budget miss every deadline, but with degrading none after the first second',
  (_, graph) => {
    const off = stage(graph, () => 1.3, { seconds: 3, degrade: 'off' });
    expect([off.misses.length, lowered(off.at(3))]).toEqual([Math.floor((3 * RATE) / PERIOD), []]);
    const on = stage(graph, () => 1.3, { seconds: 12 });
    expect(on.misses.filter((time) => time > 1)).toEqual([]);
    expect(on.at(12).load).toBeLessThan(0.8);
    expect(on.at(12).overload.steps).toBe(1);
    expect(largestStep(on.output.subarray(RATE / 20))).toBeLessThan(
      1.2 * largestStep(off.output.subarray(RATE / 20)),
    );
  },
);

test('under a load that creeps up, it steps down before any deadline is missed, and no further than it must', () => {
  const { misses, at } = stage(FILTERS, (time) => Math.min(1.2, 0.5 + 0.07 * time), { seconds: 12 });
  expect([misses, lowered(at(4))]).toEqual([[], []]);
  expect(lowered(at(5.5)).length).toBeGreaterThan(0);
  expect(lowered(at(5.5)).length).toBeLessThan(6);
});

test('it waits before it steps back up, and stays put between its two thresholds', () => {
  const { misses, at } = stage(FILTERS, (time) => (time < 2 ? 0.85 : time < 10 ? 0.72 : 0.3), {
    seconds: 20,
  });
  expect(lowered(at(2)).length).toBeGreaterThan(0);
  expect([at(12.5).overload.steps, lowered(at(20)), misses]).toEqual([1, [], []]);
});

test('a reverb that is degraded in time keeps its whole tail', () => {
  const graph = [
    eq('dac1', reverb, 'adc1'),
    ...[0, 1, 2, 3, 4].map((at) => ({ ...eq(`$x${at}`, 'level', `p${at}`) })),
  ];
  graph.push(...[0, 1, 2, 3, 4].map((at) => ({ ...eq(`p${at}`, filter, 'adc1'), rate: 1 })));
  const input = signal(3, (time) => (time < 1 ? 0.5 * Math.sin(2 * Math.PI * 100 * time) : 0));
  const [on, off] = [undefined, 'off'].map((degrade) =>
    stage(graph, (time) => (time < 1 ? 0.7 : 0.82), { seconds: 3, input, degrade }),
  );
  expect([lowered(on.at(1)), lowered(on.at(1.3)), on.misses, on.at(3).overload.shortenedTails]).toEqual([
    [],
    ['dac1'],
    [],
    0,
  ]);
  const tail = ({ output }) => peak(output.subarray(2 * RATE));
  expect(tail(on) / tail(off)).toBeCloseTo(1, 3);
});

test('a step whose own overlap would miss deadlines waits until they are missed anyway', () => {
  const { misses, at } = stage([eq('dac1', reverb, 'adc1')], (time) => (time < 2 ? 0.85 : 1.1), {
    seconds: 4,
  });
  expect([lowered(at(2)), lowered(at(3)), misses.filter((time) => time < 2 || time > 3)]).toEqual([
    [],
    ['dac1'],
    [],
  ]);
});

test('a step up that is soon undone makes it wait longer before the next', () => {
  const { at } = stage(FILTERS, (time) => (time < 1 || (time > 5 && time < 6) ? 0.85 : 0.3), { seconds: 14 });
  expect([1, 4.9, 6, 11, 14].map((time) => lowered(at(time)).length > 0)).toEqual([
    true,
    false,
    true,
    true,
    false,
  ]);
});

test('one slow callback, or a load that degrading cannot help, changes nothing', () => {
  expect(
    stage(FILTERS, (time) => (time > 1 && time < 1.006 ? 10 : 0.5), { seconds: 2 }).at(2).overload.steps,
  ).toBe(0);
  const pinned = FILTERS.map((each) => ({ ...each, rate: 1 }));
  expect(stage(pinned, () => 1.3, { seconds: 1 }).at(1).overload).toMatchObject({ steps: 0, reserve: 0 });
});
