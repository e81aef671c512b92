import { expect, test } from 'vitest';
import { HeldKeys } from './held-keys.ts';
import { MidiClock } from './midi-clock.ts';

function sent(...steps) {
  const written = [];
  const clock = new MidiClock((bytes) => written.push(bytes.map((byte) => byte.toString(16)).join('.')));
  for (const pulse of steps) clock.play(pulse === 'release' ? { kind: 'release' } : { kind: 'pulse', pulse });
  return written.join(' ');
}

test('the clock starts at the top, and stops once', () =>
  expect(sent(0, 1, 'release', 'release')).toBe('f2.0.0 fa f8 f8 fc'));

test('a device that joins is pointed to the next sixteenth, and continues there', () =>
  expect(sent(778, 779, 780, 781)).toBe('f2.2.1 fb f8 f8'));

test('missed pulses are made up for, and a jump is a new song position', () =>
  expect(sent(24, 27, 96, 24)).toBe('f2.4.0 fb f8 f8 f8 f8 fc f2.10.0 fb f8 fc f2.4.0 fb f8'));

test('song position wraps at 14 bits', () => expect(sent(6 * 16_385)).toBe('f2.1.0 fb f8'));

test('a keyboard that vanishes lets go of its notes and pedals, and of nothing else', () => {
  const keys = new HeldKeys();
  for (const bytes of ['145 60 9', '144 61 9', '144 61 0', '176 64 127', '176 7 90', '144 62 9', '128 62 9'])
    keys.note(bytes.split(' ').map(Number));
  expect([keys.letGo().join(' '), keys.letGo()]).toEqual(['129,60,0 176,64,0', []]);
});
