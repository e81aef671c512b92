import { type Engine, Ratio, type ScoreEvent, type Seconds } from '@attacca/core';
import type { Position } from '@attacca/protocol';
import { HORIZON_SECONDS } from './dispatch.ts';

export type EventSummary = NonNullable<Position['nextEvent']>;

export const microseconds = (seconds: number): Seconds => Ratio.of(Math.ceil(seconds * 1e6), 1e6);

export const summaryOf = ({ index, label, beat }: ScoreEvent): EventSummary => ({
  index,
  label: label ?? null,
  beat: beat.value,
});

const horizonBeat = ({ timeMap, now }: Engine): number =>
  Math.min(timeMap.beatAt(now.plus(Ratio.of(HORIZON_SECONDS))).value, timeMap.gate?.value ?? Infinity);

/** What is heard at `time`, of an engine that has run up to `line`. Both are on the shared clock. */
export function positionOf(engine: Engine, time: number, line: number, margin: number): Position {
  const beat = engine.heard(microseconds(line - time));
  const { bar, start, meter } = engine.planner.meter.barAt(beat);
  return {
    state: engine.state,
    beat: beat.value,
    time,
    tempo: engine.timeMap.bpmAt(beat),
    bar,
    barStart: start.value,
    meter: [...meter],
    line: engine.position.value,
    horizon: engine.state === 'playing' ? horizonBeat(engine) : engine.position.value,
    marginMs: Math.round(margin * 1e4) / 10,
    speed: engine.timeMap.speed.value,
    loop: engine.loop ? { from: engine.loop.start.value, to: engine.loop.end.value } : null,
    follow: engine.following,
    click: engine.click,
    countIn: engine.countIn,
    lastEvent: engine.lastEvent ? summaryOf(engine.lastEvent) : null,
    nextEvent: engine.nextEvent ? summaryOf(engine.nextEvent) : null,
  };
}

/** Where playing on for `seconds` from an engine's position would lead. */
export function beatAfter({ planner: { tempo }, position, loop, timeMap }: Engine, seconds: number): string {
  let reached = tempo.secondsAt(position).value + seconds * timeMap.speed.value;
  if (loop && position.value <= loop.end.value) {
    const [start, end] = [tempo.secondsAt(loop.start).value, tempo.secondsAt(loop.end).value];
    if (reached >= end) reached = start + ((reached - end) % (end - start));
  }
  return `${Ratio.of(Math.round(tempo.beatAt(Ratio.of(Math.round(reached * 1000), 1000)).value * 960), 960)}`;
}
