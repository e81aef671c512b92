import { expect, test } from 'vitest';
import { peak, play, RATE, strength } from '../testing/graphs.ts';

const played = (program, pitch, { channel = 1, output = 'main' } = {}) =>
  play(
    [
      { time: 0, effect: { kind: 'midi', output, bytes: [0xc0, program] } },
      { time: 0, effect: { kind: 'note-on', output, voice: 'v', pitch, velocity: 100, channel } },
      { time: 1, effect: { kind: 'note-off', output, voice: 'v' } },
    ],
    { seconds: 6, generalMidi: true },
  );
const during = ({ left }, from, to) => left.subarray(from * RATE, to * RATE);

test.each([0, 8, 16, 24, 32, 40, 56, 64, 72, 88])(
  'program %s is in tune, at a usable level, and ends',
  (program) => {
    const sound = played(program, 57);
    const start = during(sound, 0.4, 0.6);
    expect(strength(start, 220)).toBeGreaterThan(Math.max(0.01, 10 * strength(start, 233)));
    expect([peak(sound.left) < 0.5, sound.engine.voices]).toEqual([true, 0]);
  },
);

test('an organ holds, where a piano, a drum and the click die away', () => {
  const sounds = [
    played(16, 60),
    played(0, 60),
    played(0, 38, { channel: 10 }),
    played(0, 76, { channel: 10, output: 'click' }),
  ];
  const kept = sounds.map((sound) => peak(during(sound, 0.9, 1)) / peak(during(sound, 0, 0.1)));
  expect([kept[0] > 0.9, kept[1] < 0.7, kept[2] < 0.01, kept[3] < 0.01]).toEqual([true, true, true, true]);
});

test('a high note has no harmonic that folds back', () => {
  const hertz = 440 * 2 ** ((108 - 69) / 12);
  expect(strength(during(played(40, 108), 0.4, 0.6), RATE - 10 * hertz)).toBeLessThan(1e-4);
});
