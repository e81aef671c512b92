import type { EffectOf } from '../../effects/effect.ts';
import { LIMITS } from '../../score/limits.ts';
import type { Problem } from '../../score/problem.ts';
import { SetMap } from '../../score/set-map.ts';
import { Random } from '../../time/random.ts';
import type { Times } from '../../time/timekeeper.ts';
import { ScriptAudio } from '../audio/script-audio.ts';
import type { TransportCommandName } from '../commands.ts';
import type { Statement } from '../syntax/tree.ts';
import { float, Runaway, ScriptError, type Value } from '../values/value.ts';
import { Budget } from './budget.ts';
import type { Cause } from './cause.ts';
import { evaluate } from './evaluate.ts';
import type { Frame, Instance } from './instance.ts';
import type { ScriptItems, ScriptJob } from './jobs.ts';
import { Messages } from './messages.ts';
import type { Observer } from './observer.ts';
import { perform } from './perform.ts';
import { Scheduler } from './scheduler.ts';
import { type Cell, type Labels, Variables } from './variables.ts';

/** A command for the transport, which carries it out once the action that gave it is over. */
export interface ScriptCommand {
  name: TransportCommandName;
  argument: string | number | undefined;
  caller: Instance;
  at: number;
}

/** Reports, at the command's line, why it cannot be carried out. */
export const refuseCommand = ({ caller, at }: ScriptCommand, message: string): void =>
  caller.script.fail(caller, new ScriptError(message), at);

/** What running scripts need from the engine. */
export interface Host {
  sendMessage(effect: EffectOf<'message' | 'osc'>, from: Instance, statement: Statement): void;
  report(problem: Problem): void;
  /** A global variable has been assigned. */
  assigned(name: string): void;
  startJob(job: ScriptJob): void;
  playItems(items: ScriptItems): void;
  /** The latest sample of a link, where the audio is computed in step with the engine. */
  probe(link: string): number | undefined;
}

const COMPUTED: Record<string, (frame: Frame) => Value> = {
  NOW: ({ instance }) => float(instance.runtime.times.clock.value),
  RNOW: ({ instance }) => float(instance.runtime.times.position.value),
  RT_TEMPO: ({ instance }) => float(instance.node.bpm ?? instance.runtime.times.bpm()),
  MYSELF: ({ instance }) => Object.assign(instance, { held: true }),
};

/** What all the scripts of a take share. */
export class Runtime {
  readonly evaluate = evaluate;
  readonly perform = perform;
  readonly scheduler: Scheduler;
  readonly audio: ScriptAudio;
  readonly variables: Variables;
  readonly messages = new Messages();
  readonly random: Random;
  readonly budget: Budget = new Budget(this);
  /** The instance at the top of each running script. */
  readonly roots = new Set<Instance>();
  /** Those that have yet to be carried out. */
  readonly commands: ScriptCommand[] = [];
  /** The active instances of each label and of each process, oldest first. */
  readonly named = new SetMap<string, Instance>();
  /** The variables whose past some script reads. */
  readonly remembered = new Set<string>();
  /** When each label was last aborted, in seconds. */
  readonly abortedAt = new Map<string, number>();
  /** The latest instance of each `@exclusive` action. */
  readonly exclusives = new Map<Statement, Instance>();
  readonly curvesByReceiver = new Map<string, { curve: Instance; value: number }>();
  /** The work done so far, by all blocks. */
  steps = 0;
  instances = 0;
  depth = 0;
  /** Above zero while something runs that was caused just now, and so does not wait for its place. */
  causal = 0;

  constructor(
    readonly times: Times,
    readonly labels: Labels,
    readonly host: Host,
    seed: number,
    readonly observer?: Observer,
  ) {
    this.scheduler = new Scheduler(times, observer);
    this.audio = new ScriptAudio(this.scheduler, host);
    this.random = new Random(seed);
    this.variables = new Variables(labels);
    for (const name of Object.keys(COMPUTED)) this.variables.global(name).isComputed = true;
    this.variables.global('BEAT_POS').value = float(0);
  }

  /** The value of a system variable that is worked out when it is read. */
  computed({ name }: Cell, frame: Frame): Value {
    return COMPUTED[name]?.(frame);
  }

  /** Sets a variable and wakes what watches it. */
  assign(cell: Cell, value: Value, by: Cause): void {
    this.store(cell, value);
    this.wake(cell, by);
  }

  /** Sets them all before any wakes, so that a whenever sees them together. */
  assignAll(pairs: readonly (readonly [Cell, Value])[], by: Cause): void {
    for (const [cell, value] of pairs) this.store(cell, value);
    for (const [cell] of pairs) this.wake(cell, by);
  }

  /** Gives a variable back a value that it had before a seek. That is no news, so no whenever fires. */
  restore(cell: Cell, value: Value, by: Cause): void {
    this.store(cell, value);
    for (const watcher of cell.watchers) if (!watcher.launches) watcher.changed(by.nextName());
  }

  wake({ watchers }: Cell, by: Cause): void {
    if (watchers.length === 0) return;
    const cause = by.nextName();
    for (const watcher of watchers) watcher.changed(cause);
  }

  atOnce(work: () => void): void {
    this.causal++;
    work();
    this.causal--;
  }

  /** Goes one call deeper. The caller lowers `depth` again; after a fault, `attempt` does. */
  enter(): void {
    if (++this.depth > LIMITS.callDepth)
      throw new Runaway(`calls and blocks may be nested ${LIMITS.callDepth} deep at most`);
  }

  /** The active instances of a label or a process; without a name, of every process. */
  instancesOf(name?: string): Instance[] {
    if (name !== undefined) return [...this.named.get(name)];
    return [...this.named.keys()].flatMap((key) => (key.includes('::') ? this.instancesOf(key) : []));
  }

  forget(instance: Instance): void {
    this.instances--;
    if (instance.label !== undefined) this.named.delete(instance.label, instance);
    if (instance.process) this.named.delete(instance.process.name, instance);
  }

  private store(cell: Cell, value: Value): void {
    const { pulse, name } = cell;
    if (cell.isSignal) this.audio.assigning(cell, value);
    cell.value = value;
    if (this.remembered.size > 0 && this.remembered.has(name))
      cell.remember({ value, seconds: this.times.clock.value, beats: this.times.position.value });
    if (cell.isGlobal) this.host.assigned(name);
    if (!pulse) return;
    const now = this.times.clock.value;
    if (pulse.last !== undefined && now > pulse.last)
      pulse.bpm = (pulse.bpm + (60 * pulse.period) / (now - pulse.last)) / 2;
    pulse.last = now;
  }
}
