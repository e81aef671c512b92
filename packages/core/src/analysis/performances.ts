import type { Input } from '../engine/transport/input.ts';
import type { TempoMap } from '../time/tempo-map.ts';
import { beatOf, eventName, type Model } from './model.ts';
import type { Slip } from './swaps.ts';

/** A line of an inputs file. */
export type TimedInput = Input & { time: number };

/** Beyond the limit by this many beats, where there is room, so that the fault is plain to hear. */
const BEYOND = 0.05;

/** The length of each event up to `through`, with the slip made in the last ones before its event. */
export function lengthsWith(model: Model, { event, from, by }: Slip, through: number): number[] {
  const lengths = Array.from(
    { length: through },
    (_, index) => beatOf(model, index + 1) - beatOf(model, index),
  );
  const room = beatOf(model, event) - beatOf(model, from) + by;
  const isEarly = by < 0 || Object.is(by, -0);
  let left = isEarly ? by - Math.min(BEYOND, room / 2) : by + BEYOND;
  for (let index = event - 1; index >= from && left !== 0; index--) {
    const change = Math.max(left, -(lengths[index] ?? 0));
    lengths[index] = (lengths[index] ?? 0) + change;
    left -= change;
  }
  return lengths;
}

/**
 * Inputs that play the events with these lengths in beats. From the first that differs from the score, a tempo
 * follows each event, so that the beats stay those of the analysis whatever the engine would infer.
 */
export function performanceOf(model: Model, tempo: TempoMap, lengths: readonly number[]): TimedInput[] {
  const inputs: TimedInput[] = [];
  let time = 0;
  let strayed = false;
  for (const { index, beat, bpm, label } of model.events.slice(0, lengths.length + 1)) {
    const before = model.events[index - 1];
    const beyond = before ? (lengths[index - 1] ?? 0) - beat.minus(before.beat).value : 0;
    time +=
      tempo.secondsAt(beat).value -
      (before ? tempo.secondsAt(before.beat).value : 0) +
      (beyond * 60) / (before?.bpm ?? bpm);
    time = Math.max(inputs.at(-1)?.time ?? 0, Math.round(time * 1e9) / 1e9);
    strayed ||= Math.abs(beyond) > 1e-9;
    // Events come in order, so a label that several share still means the next one.
    inputs.push({ time, event: label ?? eventName(model, index) });
    if (strayed) inputs.push({ time, tempo: bpm });
  }
  return inputs;
}
