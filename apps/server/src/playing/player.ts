import {
  type Announced,
  advanceInSteps,
  applyCall,
  CLOCK_OUTPUT,
  Engine,
  type EngineCall,
  Forecast,
  type Input,
  type Job,
  type Problem,
  ratioOf,
  retracer,
  type ScoreEvent,
  type Seconds,
  type Snapshot,
  type StageAction,
  type Steps,
  type TakeEntry,
  type TakeHeader,
} from '@attacca/core';
import type { Position, TransportCommand } from '@attacca/protocol';
import type { Clock } from '../base/clock.ts';
import type { Journal } from '../takes/recorder.ts';
import { type Dispatch, HORIZON_SECONDS, type LineState, type OutgoingAction } from './dispatch.ts';
import { LookAhead } from './look-ahead.ts';
import type { Margin } from './margin.ts';
import { beatAfter, type EventSummary, microseconds, positionOf, summaryOf } from './position.ts';
import { Pulses } from './pulses.ts';

const LONGEST_MARGIN_SECONDS = 11;
const LONGEST_SLEEP_SECONDS = 0.1;
/** Lets the first large batch after a start reach the stage before its first action is due. */
const START_LEAD_SECONDS = 0.02;
/** How long the forecast is worked on before a start, when nothing can be late yet. */
const START_WORK_SECONDS = 0.02;
/** Between two pieces of the work that prepares seeks: while there is more, and once there is none. */
const SCOUT_SECONDS = { busy: 0.02, idle: 0.5 };

/** A player's part of a snapshot. */
export interface SavedPlayer {
  engine: Snapshot;
  epoch: number;
  run: number;
}

export interface PlayerEvents {
  committed(action: StageAction): void;
  problem(problem: Problem): void;
  /** `time` is when it is heard, on the shared clock. */
  event(event: EventSummary, time: number): void;
  /** A global variable has been assigned; `engine.variable(name)` gives its value. */
  variable(name: string): void;
  /** A job has begun, moved or ended. This must not call the engine. */
  job(job: Job): void;
  /** The engine has been run, and the stages told. */
  ran(jumped: boolean): void;
  crashed(error: unknown): void;
}

/** Runs an engine against the shared clock, one margin ahead of now, and streams what it decides. */
export class Player {
  /** For reading. Change it only through `call`, or the take cannot be replayed. */
  readonly engine: Engine;
  private readonly pulses = new Pulses();
  private readonly forecast: Forecast;
  private readonly lookAhead: LookAhead;
  /** The shared time at which the engine's time was zero. It moves on with each pause. */
  private epoch = 0;
  /** The shared time of the commit line. It never goes back. For reading. */
  line = 0;
  private committed: Announced[] = [];
  /** For each of those, the engine's time when the stages first heard of it. */
  private toldAt: number[] = [];
  private happened: [ScoreEvent, Seconds][] = [];
  private cancelTimer = () => {};
  private scoutAt = 0;
  private halted = false;
  /** It goes through another server's log, and that server runs the jobs. */
  private isRetracing = false;

  constructor(
    private readonly clock: Clock,
    private readonly margin: Margin,
    private readonly dispatch: Dispatch,
    private readonly events: PlayerEvents,
    private readonly journal: Journal,
  ) {
    this.engine = new Engine({
      send: (dated) => this.commit(dated),
      restore: (dated) => void this.forecast.commit({ ...dated, heldOnly: true }),
      job: (job) => void (this.isRetracing || events.job(job)),
      problem: events.problem,
      event: (event, time) => void this.happened.push([event, time]),
      variable: events.variable,
    });
    this.forecast = new Forecast(this.engine);
    this.lookAhead = new LookAhead(clock, this.engine, this.forecast);
  }

  get lineState(): LineState {
    const { engine } = this;
    return {
      time: this.line,
      takeTime: (time) => (engine.state === 'playing' ? time - this.epoch : engine.now.value),
      state: () => ({ ...engine.stateAtLine(), isStopped: engine.state === 'stopped' }),
    };
  }

  /** Brings the engine to the commit line, acts there, and tells the stages. */
  atLine<Result>(act: (engine: Engine, line: number) => Result): Result {
    this.advance();
    try {
      return act(this.engine, this.line);
    } finally {
      this.flush();
    }
  }

  /** Makes one call on the engine, and logs it. Use it inside `atLine`. */
  call(call: EngineCall): unknown {
    const before = this.committed.length;
    const result = applyCall(this.engine, call);
    this.countRun(before);
    this.journal.log(call, this.engine.now, this.line);
    return result;
  }

  /** Acts at `time` on the shared clock, or at the line if that is later, and returns when. Use it inside `atLine`. */
  input(input: Input, time: number): number {
    const waits = this.engine.state === 'playing' && time > this.line;
    this.call({ call: 'input', input, due: waits ? `${microseconds(time - this.epoch)}` : undefined });
    return waits ? time : this.line;
  }

  /** Does beforehand what would make this command slow. It throws if the command names no place. */
  *prepare({ action, from, follow }: TransportCommand): Steps {
    const { engine } = this;
    const isStopped = engine.state === 'stopped';
    // A stopped score only notes where it is to start.
    if (action === 'stop' || (isStopped ? action !== 'play' : from === undefined)) return;
    yield* engine.prepareSeek(from === undefined ? engine.position : engine.locate(from), follow);
  }

  /** Checks the whole command before it does any of it. */
  transport({ action, from, loop, speed, follow, click, countIn }: TransportCommand): void {
    const { engine } = this;
    const start = from === undefined ? undefined : engine.locate(from);
    const exactly = (place: string | number) => `${engine.locate(place)}`;
    const range: [string, string] | null | undefined = loop && [exactly(loop.from), exactly(loop.to)];
    const resumes =
      action === 'play' || (engine.state === 'playing' && action !== 'pause' && action !== 'stop');
    this.atLine(() => {
      if (range !== undefined) this.call({ call: 'loop', range });
      if (speed !== undefined) this.call({ call: 'speed', speed });
      if (follow !== undefined) this.call({ call: 'follow', on: follow });
      if (click !== undefined) this.call({ call: 'click', on: click });
      if (countIn !== undefined) this.call({ call: 'countIn', bars: countIn });
      if (action === 'stop' || action === 'panic') this.call({ call: action });
      else if (action === 'pause' || start) this.call({ call: 'pause' });
    });
    if (start) this.call({ call: 'seek', beat: `${start}` });
    if (resumes && engine.state !== 'playing') {
      if (engine.state === 'stopped') this.journal.begin(engine, this.dispatch.run);
      // The engine's time stands still until the epoch is set, so however long a seek takes, nothing is late.
      const play = { call: 'play', countsIn: action === 'play' } as const;
      applyCall(engine, play);
      this.lookAhead.hurry();
      this.lookAhead.work(START_WORK_SECONDS);
      const now = this.clock.now();
      this.line = Math.max(this.line, now + this.margin.at(now) + START_LEAD_SECONDS);
      this.epoch = this.line - engine.now.value;
      this.journal.log(play, engine.now, this.line);
    }
    this.flush(true);
  }

  position(): Position {
    const now = this.clock.now();
    return positionOf(this.engine, now, this.line, this.margin.at(now));
  }

  close(): void {
    this.atLine(() => this.call({ call: 'stop' }));
    this.cancelTimer();
  }

  /** Falls silent without a word to the stages, which play on with another server. */
  halt(): void {
    this.halted = true;
    this.cancelTimer();
  }

  /** Use it inside `atLine`. */
  save(): SavedPlayer {
    return { engine: this.engine.snapshot(), epoch: this.epoch, run: this.dispatch.run };
  }

  /** The engine must hold the score as it was then. Throws an `InputError` if the snapshot cannot be read. */
  restore({ engine, epoch, run }: SavedPlayer): void {
    this.engine.restore(engine);
    [this.epoch, this.line, this.dispatch.run] = [epoch, epoch + this.engine.now.value, run];
  }

  /**
   * Goes by another server's log in place of the clock: from its header, or else from a snapshot. The result takes
   * each entry, a short step at each yield.
   */
  retrace(header?: TakeHeader): (entry: TakeEntry) => Steps {
    const [player, take] = [this, retracer(this.engine, header, this.events.problem)];
    this.isRetracing = true;
    this.dispatch.run = header?.run ?? this.dispatch.run;
    return function* (entry) {
      const at = ratioOf<'seconds'>(entry.at);
      if (entry.clock !== undefined) player.epoch = entry.clock - at.value;
      yield* player.unheard(advanceInSteps(player.engine, at));
      yield* player.unheard(take(entry), true);
    };
  }

  /** Goes from the end of that log to the present, on the same time line. */
  *catchUp(): Steps {
    // A machine with no battery can start with its clock set back.
    const ahead = this.line - this.clock.now();
    if (ahead > LONGEST_MARGIN_SECONDS) [this.epoch, this.line] = [this.epoch - ahead, this.line - ahead];
    yield* this.unheard(advanceInSteps(this.engine, microseconds(this.clock.now() - this.epoch)));
  }

  /** Plays by the clock again. With `leaps`, the timeline goes to where it would be by now, and scripts run on. */
  goLive({ leaps }: { leaps: boolean }): void {
    const { engine } = this;
    const behind = this.clock.now() - this.line;
    this.isRetracing = false;
    for (const job of engine.openJobs) this.events.job(job);
    if (leaps) {
      [this.epoch, this.line] = [this.epoch + behind, this.line + behind];
      this.call(engine.following ? { call: 'advance' } : { call: 'leap', beat: beatAfter(engine, behind) });
    }
    this.advance();
    // A stage that returns lets go of what it holds, so the forecast must be there for it.
    this.lookAhead.work(START_WORK_SECONDS);
    this.flush(leaps);
  }

  private commit(dated: Announced): void {
    const toldAt = this.forecast.commit(dated);
    this.committed.push(dated);
    if (this.isRetracing)
      this.dispatch.gaps.committed(dated.effect, this.epoch + dated.time.value, -Infinity);
    else this.toldAt.push(toldAt);
  }

  /**
   * A stage that has missed a command's release sees the new run when it returns, and releases by itself. It has
   * been told of a loop's turn beforehand, and must play on through that.
   */
  private countRun(committedBefore: number): void {
    for (let index = committedBefore; index < this.committed.length; index++)
      if (this.committed[index]?.effect.kind === 'release') this.dispatch.run++;
  }

  /** Keeps ready for the stages what each step decides, and tells nobody else. */
  private *unheard(steps: Steps, isCall = false): Steps {
    for (const _step of steps) {
      if (isCall) this.countRun(0);
      this.line = this.epoch + this.engine.now.value;
      this.tellStages(this.line);
      [this.committed, this.happened] = [[], []];
      yield;
    }
  }

  private readonly onClock = ({ id, time, effect, heldOnly }: Announced): OutgoingAction =>
    heldOnly
      ? { id, time: this.epoch + time.value, effect, heldOnly }
      : { id, time: this.epoch + time.value, effect };

  private advance(): void {
    const { engine } = this;
    const now = this.clock.now();
    const wanted = now + this.margin.at(now);
    if (engine.state !== 'playing') {
      this.line = Math.max(this.line, wanted);
      this.epoch = this.line - engine.now.value;
      return;
    }
    engine.advanceTo(microseconds(wanted - this.epoch));
    this.line = this.epoch + engine.now.value;
  }

  private tellStages(
    now: number,
    pulses = { actions: [] as StageAction[], withdrawn: [] as string[] },
  ): void {
    const { actions, withdrawn } = this.forecast.announce();
    this.dispatch.send(
      actions.map(this.onClock).concat(pulses.actions),
      withdrawn.concat(pulses.withdrawn),
      now,
      this.line,
    );
  }

  private flush(jumped = false): void {
    if (this.halted) return;
    const { engine, clock, committed, toldAt, dispatch } = this;
    const released = committed.some(({ effect }) => effect.kind === 'release');
    const wantsPulses = dispatch.isServed(CLOCK_OUTPUT);
    // What has been decided leaves first. Only then is the forecast worked on.
    this.tellStages(
      clock.now(),
      this.pulses.announce(engine, this.line, HORIZON_SECONDS, released, wantsPulses),
    );
    [this.committed, this.toldAt] = [[], []];
    if (released) this.lookAhead.hurry();
    // Each further part of a result would make a new forecast useless.
    const lookAgain = engine.hasUnplanned ? 0 : this.lookAhead.work();
    this.tellStages(clock.now());

    this.journal.reach(engine, this.line);
    for (const [index, dated] of committed.entries()) {
      const action = this.onClock(dated);
      dispatch.gaps.committed(action.effect, action.time, this.epoch + (toldAt[index] ?? 0));
      this.events.committed(action);
    }
    if (engine.state === 'stopped') dispatch.gaps.takeEnded();
    for (const [event, time] of this.happened.splice(0))
      this.events.event(summaryOf(event), this.epoch + time.value);

    this.cancelTimer();
    if (engine.hasUnplanned) this.cancelTimer = clock.after(0.001, () => this.tick());
    else if (engine.state === 'playing') {
      const now = clock.now();
      const next =
        this.epoch + Math.min(engine.nextTime(), this.forecast.nextTime) - (now + this.margin.at(now));
      const wait = Math.min(
        LONGEST_SLEEP_SECONDS,
        lookAgain,
        next,
        Math.max(SCOUT_SECONDS.busy, this.scoutAt - now),
      );
      this.cancelTimer = clock.after(Math.max(0.001, wait), () => this.tick());
    }
    this.events.ran(jumped || released);
  }

  private tick(): void {
    try {
      this.atLine((engine) => engine.hasUnplanned && this.call({ call: 'plan' }));
      if (this.clock.now() < this.scoutAt) return;
      this.scoutAt = this.clock.now() + SCOUT_SECONDS[this.engine.prepareSeeks() ? 'busy' : 'idle'];
    } catch (error) {
      this.events.crashed(error);
    }
  }
}
