import { describe, expect, it } from 'vitest';
import { Engine } from '../engine/engine.ts';
import { parseInput } from '../engine/transport/input.ts';
import { events, playing, TUNE } from '../testing/musician.ts';
import { load, message, traced } from '../testing/scores.ts';
import { seconds } from '../time/ratio.ts';
import { LiveFollower } from './live-follower.ts';

/** Plays keys and `{ time, input }` into an engine that runs `margin` ahead of them. */
function accompany(score, played, { margin = 0.01, until = 100 } = {}) {
  const [sent, inputs, unheard] = [[], [], []];
  const engine = new Engine({
    send: ({ time, effect }) =>
      effect.args && sent.push([effect.address ?? effect.args[0], +time.value.toFixed(3)]),
    problem: (problem) => sent.push(problem),
  });
  const act = (input) => {
    inputs.push({ time: engine.now.value, input: parseInput(input) });
    engine.input(input);
  };
  const follower = new LiveFollower(engine, act, (event) => unheard.push(event));
  const runTo = (line) => {
    for (let due = follower.due(); due <= line; due = follower.due()) {
      engine.advanceTo(seconds(Math.ceil(due * 1e6) / 1e6));
      follower.pass(Math.max(due, engine.now.value));
    }
    engine.advanceTo(seconds(line));
  };
  engine.edit(load(score));
  engine.setFollow(true);
  engine.play();
  for (const each of played.toSorted((a, b) => a.time - b.time)) {
    const line = +(each.time + margin).toFixed(6);
    runTo(line);
    if (each.input) act(each.input);
    else follower.hear(each, line);
    follower.pass(line);
  }
  runTo(until);
  return { sent, inputs, unheard, times: Object.fromEntries(sent), names: sent.map(([name]) => name) };
}

const script = (source) => [{ type: 'script', source }];
const onEach = (tune) => [...events(tune), ...tune.map((_, at) => message(`/${at}`, at))];

describe('accompanying', () => {
  it('names an event that it played ahead of a musician who then left it out', () => {
    const tune = TUNE.slice(0, 10);
    const unheardIn = (keys) => accompany(onEach(tune), playing(keys), { margin: 0.15 }).unheard;
    expect([unheardIn(tune), unheardIn(tune.with(6, null))]).toEqual([[], [6]]);
  });

  it('counts delays from the onset, not from the detection, and leaves running ones alone', () => {
    const score = script('NOTE 60 1\n 0.5 print beats\n 1.2s print long\nNOTE 64 1\n 300ms print clock');
    const { times } = accompany(score, playing([60, 64], { start: 1 }), { margin: 0.02 });
    expect(times).toEqual({ beats: 1.5, clock: 2.3, long: 2.7 });
  });

  it('plays what lies between events at the tempo of the musician', () => {
    const { times } = accompany(
      [...events(TUNE), message('/half', 10.5)],
      playing(TUNE, { gap: 0.8, start: 1 }),
    );
    expect(times['/half']).toBeCloseTo(1 + 10.5 * 0.8, 1.7);
  });

  it('lands with the musician and not a margin behind, once the tempo is known', () => {
    const { times } = accompany(onEach(TUNE), playing(TUNE, { gap: 0.8, start: 1 }), { margin: 0.15 });
    expect(times['/0']).toBe(1.15);
    for (let beat = 12; beat < TUNE.length; beat++)
      expect(Math.abs(times[`/${beat}`] - 1 - beat * 0.8)).toBeLessThan(0.01);
  });

  it.each([
    [0.01, 15],
    [0.15, 16],
  ])('with a margin of %d s, stops at event %d when the musician stops after 15', (margin, count) => {
    const { names } = accompany(onEach(TUNE), playing(TUNE.slice(0, 15)), { margin });
    expect(names).toEqual(TUNE.slice(0, count).map((_, at) => `/${at}`));
  });

  it('gives a skipped event its missed-event behaviour', () => {
    const score = script(
      'NOTE 60 1\nNOTE 64 1\nNOTE 67 1\n group @local { print dropped }\n group @global { print caught }\nNOTE 72 1\n print on',
    );
    expect(accompany(score, playing([60, 64, null, 72])).sent).toEqual([
      ['caught', 3.01],
      ['on', 3.01],
    ]);
  });

  it('plays a rest by the tempo, without counting it as missed', () => {
    const score = script('NOTE 60 1\nNOTE 64 1\nNOTE 0 1\n print rest @local\nNOTE 72 1\n print never');
    expect(accompany(score, playing([60, 64])).sent).toEqual([['rest', 2]]);
  });

  it.each([30, 7])(
    'goes with a musician who starts again at %d, and plays nothing of what lies between',
    (to) => {
      const played = [...playing(TUNE.slice(0, 12)), ...playing(TUNE.slice(to, to + 5), { start: 20 })];
      const after = accompany(onEach(TUNE), played).sent.filter(([, time]) => time > 20);
      expect(after.at(-1)).toEqual([`/${to + 4}`, 24.01]);
      expect(after.length).toBeLessThanOrEqual(6);
    },
  );

  it('obeys a manual cue at any time, and listens on from there', () => {
    const played = [
      ...playing(TUNE.slice(0, 3)),
      { time: 2.5, input: { event: 21 } },
      ...playing(TUNE.slice(21, 23), { start: 3.5 }),
    ];
    const { times } = accompany(onEach(TUNE), played);
    expect([times['/20'], times['/21'], times['/22']]).toEqual([2.51, 3.51, 4.51]);
  });

  it('does not play an event again when the musician comes to one that was cued early', () => {
    const { names } = accompany(onEach(TUNE), [
      ...playing(TUNE.slice(0, 6)),
      { time: 2.9, input: { next: true } },
    ]);
    expect(names).toEqual(['/0', '/1', '/2', '/3', '/4', '/5']);
  });

  it('is deaf between suivi 0 and suivi 1', () => {
    const score = script('NOTE 60 1\n antescofo::suivi 0\n 5s antescofo::suivi 1\nNOTE 64 1\n print heard');
    expect(accompany(score, [...playing([60, 64]), { key: 64, time: 7 }]).sent).toEqual([['heard', 7.01]]);
  });

  it('is replayed exactly from its inputs alone', () => {
    const score = [...onEach(TUNE), ...TUNE.map((_, at) => message('/off', at + 0.5))];
    const played = playing(TUNE).flatMap(({ key, time }, index) =>
      index === 9 ? [] : [{ key, time: time * 0.7 + 0.02 * Math.sin(index) + 1 }],
    );
    const { sent, inputs } = accompany(score, played, { margin: 0.08 });
    expect(inputs.some(({ input }) => input.foretold)).toBe(true);
    const replayed = traced(score, { inputs }).filter(({ address }) => address);
    expect(replayed.map(({ address, time }) => [address, +time.toFixed(3)])).toEqual(sent);
  });
});
