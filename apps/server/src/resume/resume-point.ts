import { type EngineCall, InputError, LIMITS, type Steps, setupCalls } from '@attacca/core';
import type { Player } from '../playing/player.ts';
import { beatAfter } from '../playing/position.ts';
import type { ResumePoint } from '../storage/stores.ts';
import type { Recorder } from '../takes/recorder.ts';

export const RESUME_FORMAT = 1;

export const isLongAgo = ({ clock }: ResumePoint, now: number): boolean => now - clock > LIMITS.resumeSeconds;

export function pointOf({ engine, line }: Player, takes: Recorder, now: number): ResumePoint | null {
  if (engine.state === 'stopped') return null;
  return {
    format: RESUME_FORMAT,
    state: engine.state,
    take: takes.resumable,
    clock: engine.state === 'playing' ? line : now,
    calls: setupCalls(engine),
    inputs: takes.variableInputs,
  };
}

/** Starts a new take, as by a seek, where the old one would be by `now`. The score must be loaded. */
export function* restartAt(player: Player, point: ResumePoint, now: number): Steps {
  const { engine } = player;
  const tryTo = (call: EngineCall) => {
    try {
      player.call(call);
    } catch (error) {
      // The score may have changed since, so that a loop or a variable no longer fits.
      if (!(error instanceof InputError)) throw error;
    }
  };
  const isCountIn = ({ call }: EngineCall) => call === 'countIn';
  player.atLine(() => {
    for (const call of point.calls) if (!isCountIn(call)) tryTo(call);
    if (point.state === 'playing' && !engine.following)
      tryTo({ call: 'seek', beat: beatAfter(engine, Math.max(0, now - point.clock)) });
  });
  yield* player.prepare({ action: 'play' });
  player.transport({ action: 'play' });
  player.atLine(() => {
    for (const input of point.inputs) tryTo({ call: 'input', input });
    for (const call of point.calls.filter(isCountIn)) tryTo(call);
  });
  if (point.state === 'paused') player.transport({ action: 'pause' });
}
