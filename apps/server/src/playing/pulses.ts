import {
  type Beats,
  CLOCK_OUTPUT,
  type Engine,
  PULSES_PER_BEAT,
  Ratio,
  type StageAction,
} from '@attacca/core';

/** Pulses that the position has jumped over are still sent, if they are no more than this. */
const MOST_CAUGHT_UP = PULSES_PER_BEAT;
const MOST_AHEAD = 2000;
/** A pulse is sent again only if its date has moved by more than this. */
const TOLERANCE_SECONDS = 1e-5;

const beatOf = (pulse: number): Beats => Ratio.of(pulse, PULSES_PER_BEAT);

/** Dates the pulses of MIDI clock up to the horizon, and corrects them as the engine's forecast does its actions. */
export class Pulses {
  /** What the stages hold that has not passed the commit line, in order. */
  private ahead: { pulse: number; action: StageAction }[] = [];
  /** The first pulse that is not final; undefined after a jump. */
  private next: number | undefined;
  private lap = 0;

  /** `line` is the shared time of the engine's now. `jumped` means that a release has just been sent. */
  announce(engine: Engine, line: number, horizon: number, jumped: boolean, wanted: boolean) {
    const position = engine.position.value * PULSES_PER_BEAT;
    const final = this.ahead.findLast(({ action }) => action.time < line);
    if (final) this.next = final.pulse + 1;
    const held = new Map(
      this.ahead.filter(({ action }) => action.time >= line).map(({ action }) => [action.id, action]),
    );
    if (jumped || this.next === undefined || Math.abs(position - this.next) > MOST_CAUGHT_UP) {
      this.next = Math.ceil(position - 1e-6) + 0;
      // By the clock, so that a server which takes over uses no id again.
      this.lap = Math.max(this.lap + 1, Math.round(line * 1000));
    }

    const actions: StageAction[] = [];
    this.ahead = [];
    const gate = engine.timeMap.gate?.value ?? Infinity;
    const turn = engine.turnTime()?.value ?? Infinity;
    for (
      let pulse = this.next;
      wanted && engine.state === 'playing' && pulse < this.next + MOST_AHEAD;
      pulse++
    ) {
      const due = engine.timeMap.timeAt(beatOf(pulse)).value;
      if (due > engine.now.value + horizon || due >= turn || pulse >= gate * PULSES_PER_BEAT) break;
      const time = line + Math.max(0, due - engine.now.value);
      const id = `pulse:${this.lap}:${pulse}`;
      let action = held.get(id);
      held.delete(id);
      if (!action || Math.abs(action.time - time) > TOLERANCE_SECONDS) {
        action = { id, time, effect: { kind: 'pulse', output: CLOCK_OUTPUT, pulse } };
        actions.push(action);
      }
      this.ahead.push({ pulse, action });
    }
    if (this.ahead.length === 0 && (!wanted || engine.state !== 'playing')) this.next = undefined;
    return { actions, withdrawn: [...held.keys()] };
  }
}
