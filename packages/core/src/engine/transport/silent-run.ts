import type { EffectOf } from '../../effects/effect.ts';
import { Levels, setsLevel } from '../../effects/levels.ts';
import { isKeyTopic, midiTopic } from '../../effects/midi-state.ts';
import { causeNamed } from '../../language/run/cause.ts';
import type { Instance } from '../../language/run/instance.ts';
import type { ScriptJob } from '../../language/run/jobs.ts';
import type { Cell } from '../../language/run/variables.ts';
import type { Statement } from '../../language/syntax/tree.ts';
import type { Action } from '../../plan/action.ts';
import type { Planner } from '../../plan/planner.ts';
import { LIMITS } from '../../score/limits.ts';
import type { Problem } from '../../score/problem.ts';
import type { Beats } from '../../time/ratio.ts';
import { senderOf } from '../outputs/outputs.ts';
import type { Course } from '../schedule/advance.ts';
import { Performance, type PerformanceHost } from '../sources/performance.ts';
import { senderOfMessage } from '../sources/playback.ts';
import { sampleVariable } from '../sources/variables.ts';
import { setTempo } from './script-commands.ts';

/** A performance that runs from the start at its written dates, with no input and nothing sent. */
export class SilentRun implements Course, PerformanceHost {
  readonly performance: Performance;
  /** What it would have set, dated in beats. */
  readonly levels = new Levels();
  /** The last job that each variable was to be set by. */
  readonly jobs = new Map<Cell, ScriptJob>();
  readonly problems: Problem[] = [];
  /** How many of the score's changes to scripts and events it has gone through. */
  changes = 0;
  end: Beats | undefined;
  /** It breaks off once it has taken more steps than this. */
  mostSteps = 0;

  constructor(
    readonly planner: Planner,
    seed: number,
  ) {
    this.performance = new Performance(planner, this, seed);
  }

  get position(): number {
    return this.performance.time.position.value;
  }

  get steps(): number {
    return this.performance.runtime.steps;
  }

  get isRunning(): boolean {
    return this.steps <= this.mostSteps;
  }

  /** Of the commands, only a tempo is carried out. */
  obey(): boolean {
    const command = this.performance.runtime.commands.shift();
    if (command?.name === 'tempo') setTempo(this.performance, command);
    return command !== undefined;
  }

  sendMessage(effect: EffectOf<'message' | 'osc'>, from: Instance, statement: Statement): void {
    const sender = senderOfMessage(effect, from, statement);
    if (statement.attributes.scope !== 'local') this.levels.set(effect, sender, this.position);
  }

  performCued({ node, effect }: Action, cause: string): void {
    if (effect.kind === 'set') sampleVariable(this.performance.runtime, effect, causeNamed(cause));
    else if (setsLevel(effect) && !(effect.kind === 'midi' && isKeyTopic(midiTopic(effect.bytes) ?? '')))
      this.levels.set(effect, senderOf(node, 'take'), this.position);
  }

  startJob(call: ScriptJob): void {
    this.jobs.delete(call.cell);
    this.jobs.set(call.cell, call);
    const [oldest] = this.jobs.keys();
    if (oldest && this.jobs.size > LIMITS.computesChased) this.jobs.delete(oldest);
  }

  report(problem: Problem): void {
    if (this.problems.length < LIMITS.problemsPerScript) this.problems.push(problem);
  }

  endInstant(): void {}
  happened(): void {}
  assigned(): void {}
  playItems(): void {}
  probe(): undefined {}
}
