import { LIMITS } from '../../score/limits.ts';
import type { ScoreNode } from '../../score/node.ts';
import type { Beats, Ratio } from '../../time/ratio.ts';
import type { Span } from '../../time/span.ts';
import type { ProcessDefinition, Program } from '../program.ts';
import { spanFrom } from '../syntax/durations.ts';
import type { Body, Duration, Ending, Expression, Statement } from '../syntax/tree.ts';
import { asNumber, isTrue, Runaway, ScriptError, type Value } from '../values/value.ts';
import { Block, STEPS } from './block.ts';
import { type Cause, shortened } from './cause.ts';
import { Lateness } from './lateness.ts';
import type { RunningScript } from './running-script.ts';
import type { Runtime } from './runtime.ts';
import type { Scope } from './variables.ts';
import { newWait, type Sleeper, type TimeBase, type Wait } from './waits.ts';

/** Down to here the tree keeps the shape of the text, which applying an edit relies on. */
const DEEPEST_KEPT = 24;

/** Where an expression is evaluated. */
export interface Frame {
  readonly scope: Scope | undefined;
  readonly instance: Instance;
  /** What the function being called has returned so far. */
  readonly returned?: Value[];
}

/** Something that waits for an instance to end. */
export interface Dependent {
  release(instance: Instance): void;
}

/** One playing of a compound action. It is active while it runs, and while anything that it launched does. */
export class Instance implements Frame, Cause, Sleeper {
  readonly type = 'instance';
  readonly runtime: Runtime;
  readonly age: number;
  private readonly depth: number;
  /** The chain of its causes. */
  name: string;
  /** Counts its actions, passes or samples; and what the present one has brought about. */
  private step = 0;
  private made = 0;
  parent: Instance | undefined;
  children: Set<Instance> | undefined;
  scope: Scope | undefined;
  block: Block;
  /** The text that it runs, and how far its places have moved since, as the script was edited. */
  program: Program;
  shift: number;
  /** The action of its parent's body that launched it. */
  launchedBy: Statement | undefined;
  label: string | undefined;
  process: ProcessDefinition | undefined;
  onAbort: Body | undefined;
  running = true;
  aborted = false;
  /** A value refers to it, or something waits for it, so it keeps its place in the tree. */
  held = false;
  /** It plays an abort handler, which nothing interrupts. */
  immune = false;
  tight: boolean;
  /** `@local`: what the musician has passed is dropped. */
  dropsPassed: boolean;
  beats: TimeBase;
  /** The written position of what it does next, where that is known. */
  date: Beats | undefined;
  late: Lateness | undefined;
  private whenEnded: Dependent[] | undefined;
  private whenDone: Dependent[] | undefined;

  constructor(
    readonly script: RunningScript,
    frame?: Frame,
  ) {
    const parent = frame?.instance;
    const { runtime } = script;
    if (runtime.instances >= LIMITS.runningInstances)
      throw new Runaway(`${LIMITS.runningInstances} groups, loops and processes may run at once at most`);
    if (parent?.parent) parent.block.spend(STEPS.launch);
    runtime.instances++;
    this.runtime = runtime;
    this.age = runtime.scheduler.nextAge();
    this.name = shortened(parent ? parent.nextName() : `${script.node.id}~${this.age}`);
    this.parent = parent;
    this.depth = parent ? parent.depth + 1 : 0;
    this.scope = frame?.scope;
    this.block = parent?.block ?? new Block(runtime);
    this.program = parent?.program ?? script.program;
    this.shift = parent?.shift ?? 0;
    this.launchedBy = parent?.launching;
    this.tight = parent?.tight ?? false;
    this.dropsPassed = parent?.dropsPassed ?? false;
    this.beats = parent?.beats ?? runtime.scheduler.byPulse;
    this.date = parent?.date;
    this.late = parent?.late;
    parent?.adopt(this);
  }

  get instance(): Instance {
    return this;
  }

  get node(): ScoreNode {
    return this.script.node;
  }

  get isActive(): boolean {
    return this.running || (this.children?.size ?? 0) > 0;
  }

  /** The action that it is performing. */
  get launching(): Statement | undefined {
    return undefined;
  }

  nextName(): string {
    const made = this.made++;
    return made === 0 ? `${this.name}.${this.step}` : `${this.name}.${this.step}-${made}`;
  }

  wake(wait: Wait): void {
    if (wait.reason === 'end') this.end();
    else {
      // A jump in the score moves a tight wait.
      if (wait.reason === 'position') this.date = wait.date as Beats;
      this.goOn(wait.reason);
    }
  }

  adopt(child: Instance): void {
    child.parent = this;
    this.children ??= new Set();
    this.children.add(child);
  }

  /** When its own run is over, whatever it has launched. */
  onEnd(dependent: Dependent): void {
    this.whenEnded = [...(this.whenEnded ?? []), dependent];
  }

  /** When it is no longer active. */
  onDone(dependent: Dependent): void {
    this.held = true;
    this.whenDone = [...(this.whenDone ?? []), dependent];
  }

  /** Ends its own run. What it has launched plays on. */
  end(): void {
    if (!this.running) return;
    this.running = false;
    if (this.whenEnded) this.tell('whenEnded');
    if (this.isActive && this.depth > DEEPEST_KEPT) this.leaveIfNeedless();
    for (let each: Instance | undefined = this; each && !each.isActive; each = each.parent) {
      if (!each.parent?.children?.delete(each)) break;
      this.runtime.forget(each);
      if (each.whenDone) each.tell('whenDone');
      each.parent.childLeft();
    }
  }

  /** Runs `work`. A fault in the script is reported at `at`, and stops no more than it must. */
  attempt<Result>(at: number, work: () => Result): Result | undefined {
    const { depth, causal } = this.runtime;
    try {
      return work();
    } catch (thrown) {
      this.recover(thrown, at, depth, causal);
      return undefined;
    }
  }

  /** After a fault, with the runtime's counts as they were before it. */
  protected recover(thrown: unknown, at: number, depth: number, causal: number): void {
    const overflow = thrown instanceof RangeError && thrown.message.includes('stack');
    const error = overflow ? new Runaway('calls are nested too deeply') : thrown;
    if (!(error instanceof ScriptError)) throw error;
    Object.assign(this.runtime, { depth, causal });
    this.script.fail(this, error, at);
  }

  evaluate(expression: Expression): Value {
    return this.runtime.evaluate(expression, this);
  }

  span({ fixed, amount, unit }: Duration): Span {
    return fixed ?? spanFrom(asNumber(this.evaluate(amount)) || 0, unit);
  }

  baseOf(unit: Span['unit']): TimeBase {
    const { byClock, byPosition } = this.runtime.scheduler;
    return unit === 'seconds' ? byClock : this.tight ? byPosition : this.beats;
  }

  waitUntil(base: TimeBase, date: Ratio, at: number, reason: string): Wait {
    this.block.spend(STEPS.wait);
    const wait = newWait(this, at + this.shift, date, this, reason);
    base.add(wait);
    return wait;
  }

  /** Moves on by a delay. Undefined if there is nothing to wait for, because it is zero or already past. */
  protected sleep(delay: Span, at: number): Wait | undefined {
    const span = this.late?.after(delay) ?? delay;
    this.late = span instanceof Lateness ? span : undefined;
    if (span instanceof Lateness || span.length.num === 0) return undefined;
    const base = this.baseOf(span.unit);
    if (span.unit === 'seconds' || !this.tight) {
      this.date = base === this.runtime.scheduler.byPulse ? this.date?.plus(span.length as Beats) : undefined;
      return this.waitUntil(base, base.now().plus(span.length), at, 'delay');
    }
    this.date = (this.date ?? this.runtime.times.position).plus(span.length);
    if (this.date.value <= base.now().value && this.date.value < this.runtime.scheduler.gate)
      return undefined;
    return this.waitUntil(base, this.date, at, 'position');
  }

  /** Starts the clock of a `during`. Returns how many times the action may still go round. */
  protected limit({ during }: Ending, at: number): number {
    if (!during) return Infinity;
    if ('times' in during) return asNumber(this.evaluate(during.times));
    const whole = this.span(during.lasting);
    const span = this.late?.after(whole) ?? whole;
    if (span instanceof Lateness || span.length.num === 0) return 0;
    const base = this.baseOf(span.unit);
    const start: Ratio = span.unit === 'beats' && this.tight && this.date ? this.date : base.now();
    // Half a place early, so that a pass which is due at the same date does not start.
    this.waitUntil(base, start.plus(span.length), at - 0.5, 'end');
    return Infinity;
  }

  protected hasReached({ until }: Ending): boolean {
    return until !== undefined && isTrue(this.evaluate(until));
  }

  protected nextStep(): void {
    this.step++;
    this.made = 0;
  }

  /** One of its waits is over. */
  protected goOn(_reason: string): void {}

  protected childLeft(): void {}

  /** Whether it tells its children apart by when they were launched. */
  protected get countsChildren(): boolean {
    return false;
  }

  private tell(list: 'whenEnded' | 'whenDone'): void {
    const dependents = this[list] ?? [];
    this[list] = undefined;
    for (const dependent of dependents) dependent.release(this);
  }

  /** A process that calls itself as it ends would otherwise leave a chain that grows for ever. */
  private leaveIfNeedless(): void {
    const { parent, children } = this;
    if (
      !parent ||
      !children ||
      children.size > 4 ||
      this.held ||
      this.onAbort ||
      this.immune ||
      parent.countsChildren
    )
      return;
    if (this.label !== undefined || this.process) {
      let above: Instance | undefined = parent;
      for (let steps = 0; above && (above.label !== this.label || above.process !== this.process); steps++)
        above = steps < 16 ? above.parent : undefined;
      if (!above) return;
    }
    for (const child of children) {
      child.launchedBy = this.launchedBy;
      parent.adopt(child);
    }
    children.clear();
  }
}
