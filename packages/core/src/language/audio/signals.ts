import type { AudioCommand } from '../../effects/audio-command.ts';
import type { Timekeeper } from '../../time/timekeeper.ts';
import type { Scheduler } from '../run/scheduler.ts';
import { newWait, type Sleeper, type Wait } from '../run/waits.ts';
import { type Glide, glideValue, paceOf, pieceOf } from './glide.ts';

interface Moving {
  glide: Glide;
  /** What the stages were last told holds while these stay the same. */
  told?: { pins: number; pace: string };
  turn?: Wait;
}

/** The continuous variables of a take, by their names without `$$`. */
export class Signals implements Sleeper {
  private readonly values = new Map<string, number>();
  private readonly moving = new Map<string, Moving>();
  private readonly changed = new Set<string>();

  constructor(private readonly scheduler: Scheduler) {}

  get isQuiet(): boolean {
    return this.moving.size + this.changed.size === 0;
  }

  value(name: string): number | undefined {
    const moving = this.moving.get(name);
    return moving ? glideValue(moving.glide) : this.values.get(name);
  }

  set(name: string, value: number): void {
    this.drop(name);
    this.values.set(name, value);
    this.changed.add(name);
  }

  glide(name: string, glide: Glide): void {
    if (this.moving.get(name)?.glide === glide) return;
    this.drop(name);
    this.moving.set(name, { glide });
  }

  /** Leaves the variable where this glide has brought it, unless something else has taken it over. */
  stop(name: string, glide: Glide): void {
    if (this.moving.get(name)?.glide === glide) this.set(name, glideValue(glide));
  }

  /** The tempo has turned under a variable, whose name is the wait's reason. */
  wake({ reason }: Wait): void {
    const moving = this.moving.get(reason);
    if (moving) moving.told = undefined;
  }

  /** What the stages have yet to be told. Call at the end of each instant. */
  news(time: Timekeeper): AudioCommand[] {
    const commands = [...this.changed].flatMap((name) =>
      this.moving.has(name) ? [] : this.describe(name, time),
    );
    this.changed.clear();
    for (const [variable, moving] of this.moving) {
      const { glide, told } = moving;
      const pace = paceOf(glide, time);
      if (told?.pins === time.pins && told.pace === pace) continue;
      moving.told = { pins: time.pins, pace };
      if (moving.turn) moving.turn.cancelled = true;
      const date = pieceOf(glide, time, this.scheduler)?.until;
      moving.turn = date && newWait(glide.owner, -1, date, this, variable);
      if (moving.turn) this.scheduler.byPulse.add(moving.turn);
      commands.push(this.describe(variable, time));
    }
    return commands;
  }

  /** All that a stage which has heard nothing must be told. */
  state(time: Timekeeper): AudioCommand[] {
    return [...new Set([...this.values.keys(), ...this.moving.keys()])].map((name) =>
      this.describe(name, time),
    );
  }

  private describe(variable: string, time: Timekeeper): AudioCommand {
    const glide = this.moving.get(variable)?.glide;
    const piece = glide && pieceOf(glide, time, this.scheduler)?.piece;
    return piece
      ? { op: 'curve', variable, ...piece }
      : { op: 'set', variable, value: this.value(variable) ?? 0 };
  }

  private drop(name: string): void {
    const turn = this.moving.get(name)?.turn;
    if (turn) turn.cancelled = true;
    this.moving.delete(name);
  }
}
