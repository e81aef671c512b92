import { Ratio } from '../../time/ratio.ts';
import type { Span } from '../../time/span.ts';
import type { Program } from '../program.ts';
import type { Body, Duration, Ending, Statement } from '../syntax/tree.ts';
import { Block } from './block.ts';
import { declare } from './declare.ts';
import { type Dependent, type Frame, Instance } from './instance.ts';
import { Lateness } from './lateness.ts';
import { newWait, type Wait } from './waits.ts';

const NO_ENDING: Ending = {};
/** A sequence launched from deeper than this waits for its turn, so that recursion does not fill the stack. */
const DEEPEST_NESTED_START = 64;
const NO_DATE = Ratio.of(0);

/** Plays the actions of a body, one after the other. */
export class Sequence extends Instance {
  /** The actions before this one have been launched. */
  index = 0;
  /** It stands at the top of a script, so each of its actions is a block. */
  topLevel = false;
  /** For a section: which placement of its script it belongs to. 0 is the written one. */
  placement = 0;
  /** An object lives on after its last action. */
  persists = false;
  /** When it began, by its own beats and by the clock. */
  beganAtBeat = NO_DATE;
  beganAtSecond = NO_DATE;
  private phase: 'continuation' | 'delay' | 'action' = 'continuation';
  private pending: Wait | undefined;
  private current: Statement | undefined;
  private last: Instance | undefined;
  private left = Infinity;
  /** `+=>` waits for the children that are younger than this. */
  private partBegan = 0;
  private awaitsChildren = false;
  /** After an edit: actions that were launched before it, with their instance if that is still active. */
  private passed: ReadonlyMap<Statement, Instance | undefined> | undefined;

  constructor(
    public body: Body,
    frame: Frame,
    private readonly ending = NO_ENDING,
  ) {
    super(frame.instance.script, frame);
    if (body.locals.length > 0) this.scope = declare(body.locals, frame);
  }

  override get launching(): Statement | undefined {
    return this.current;
  }

  /** Runs up to its first delay now, or with `inTurn` when its place comes up in this instant. */
  start(inTurn = false): this {
    const { late } = this;
    const beats = this.tight && this.date ? this.date : this.baseOf('beats').now();
    const seconds = this.runtime.times.clock;
    this.beganAtBeat = late ? beats.minus(late.beats) : beats;
    this.beganAtSecond = late ? seconds.minus(late.seconds) : seconds;
    if (this.ending.during)
      this.left = this.attempt(this.body.at, () => this.limit(this.ending, this.body.at)) ?? 0;
    const { runtime } = this;
    const { depth, causal } = runtime;
    if (inTurn || depth >= DEEPEST_NESTED_START) this.queue(this.body.at);
    else {
      try {
        runtime.enter();
        this.run();
        runtime.depth--;
      } catch (thrown) {
        this.recover(thrown, this.body.at, depth, causal);
      }
    }
    return this;
  }

  /** Goes on with a new body, from where that would be by now. */
  restart(body: Body, program: Program, passed: ReadonlyMap<Statement, Instance | undefined>): void {
    if (this.pending) this.pending.cancelled = true;
    if (!this.isActive) {
      this.runtime.instances++;
      this.parent?.adopt(this);
    }
    const added = body.locals.filter(({ name }) => !this.runtime.variables.local(name, this.scope));
    if (added.length > 0) this.scope = declare(added, this);
    const since = (unit: Span['unit']) => this.baseOf(unit).now().minus(this.began(unit));
    Object.assign(this, {
      body,
      program,
      passed,
      shift: 0,
      index: 0,
      phase: 'continuation',
      running: true,
      awaitsChildren: false,
    });
    this.date = undefined;
    this.late = new Lateness(since('beats') as Lateness['beats'], since('seconds') as Lateness['seconds']);
    this.queue(body.at);
  }

  /** What it has waited for has ended. */
  continueAfter({ index, body, at }: Continuation): void {
    if (this.index === index && this.body === body) this.continueAt(at);
  }

  protected override goOn(): void {
    this.run();
  }

  private began(unit: Span['unit']): Ratio {
    return unit === 'beats' ? this.beganAtBeat : this.beganAtSecond;
  }

  private run(): void {
    const { statements } = this.body;
    while (this.running) {
      const statement = statements[this.index];
      if (!statement || this.left < 1) return void (this.persists || this.end());
      if (this.phase === 'continuation') {
        this.phase = 'delay';
        if (this.topLevel) this.block = new Block(this.runtime);
        if (statement.after && this.awaitsEnd(statement)) return;
      }
      if (this.phase === 'delay') {
        this.phase = 'action';
        const { delay, at } = statement;
        this.pending = delay && this.attempt(at, () => this.sleep(this.delayOf(delay), at));
        if (this.pending) return;
      }
      const { runtime } = this;
      if (
        runtime.causal === 0 &&
        runtime.scheduler.precedes({ owner: this, place: statement.at + this.shift })
      ) {
        this.queue(statement.at);
        return;
      }
      this.phase = 'continuation';
      this.index++;
      this.left--;
      // What an edit has it go through again takes no step, so the actions to come keep their ids.
      if (!this.late) this.nextStep();
      this.current = statement;
      this.last = undefined;
      const { depth, causal } = runtime;
      try {
        this.last = this.perform(statement);
      } catch (thrown) {
        this.recover(thrown, statement.at, depth, causal);
      }
      this.current = undefined;
    }
  }

  private perform(statement: Statement): Instance | undefined {
    this.block.spend(1);
    if (this.hasReached(this.ending)) return void this.end();
    if (this.passed?.has(statement) && (this.late || this.passed.get(statement)))
      return this.passed.get(statement);
    if (
      this.tight &&
      this.date &&
      this.date.value < this.runtime.times.position.value - 1e-9 &&
      this.isDropped(statement)
    )
      return undefined;
    return this.runtime.perform(statement, this);
  }

  /** For an action that the musician has passed. A tight block judges each of its own actions. */
  private isDropped(statement: Statement): boolean {
    const { scope, sync } = statement.attributes;
    const isLocal = scope === undefined ? this.dropsPassed : scope === 'local';
    return (
      isLocal &&
      (sync === 'loose' ||
        !['group', 'loop', 'curve', 'if', 'switch', 'forall', 'whenever'].includes(statement.kind))
    );
  }

  private delayOf(delay: Duration): Span {
    const span = this.span(delay);
    if (!delay.absolute) return span;
    const now = this.baseOf(span.unit).now();
    const reached: Ratio =
      this.tight && span.unit === 'beats' && this.date
        ? this.date
        : this.late
          ? now.minus(this.late.in(span.unit))
          : now;
    const left = this.began(span.unit).plus(span.length).minus(reached);
    return { unit: span.unit, length: left.num > 0 ? left : NO_DATE } as Span;
  }

  /** `==>` waits for the action before it to end, and `+=>` for all that the actions before it have launched. */
  private awaitsEnd({ after, at }: Statement): boolean {
    const { last, index, body } = this;
    const waits = after === '+=>' ? this.hasChildrenInPart() : last?.running === true;
    if (!waits) {
      this.partBegan = this.runtime.scheduler.nextAge();
      return false;
    }
    if (after === '+=>') this.awaitsChildren = true;
    else last?.onEnd(new Continuation(this, body, index, at));
    return true;
  }

  protected override childLeft(): void {
    if (this.awaitsChildren && !this.hasChildrenInPart())
      this.continueAt(this.body.statements[this.index]?.at ?? 0);
  }

  protected override get countsChildren(): boolean {
    return this.running && (this.partBegan > 0 || this.body.statements.findIndex(({ after }) => after) >= 0);
  }

  private hasChildrenInPart(): boolean {
    for (const child of this.children ?? []) if (child.age > this.partBegan) return true;
    return false;
  }

  private continueAt(at: number): void {
    this.awaitsChildren = false;
    this.date = undefined;
    this.late = undefined;
    this.partBegan = this.runtime.scheduler.nextAge();
    this.queue(at);
  }

  private queue(at: number): void {
    this.pending = newWait(this, at + this.shift, NO_DATE, this);
    this.runtime.scheduler.makeReady(this.pending);
  }
}

/** The place after a `==>`, where a sequence goes on once the action before it has ended, and its handler too. */
export class Continuation implements Dependent {
  constructor(
    private readonly sequence: Sequence,
    readonly body: Body,
    readonly index: number,
    readonly at: number,
  ) {}

  release(last: Instance): void {
    if (last.aborted && last.isActive) last.onDone(this);
    else this.sequence.continueAfter(this);
  }
}
