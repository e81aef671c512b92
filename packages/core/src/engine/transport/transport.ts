import { Levels } from '../../effects/levels.ts';
import { refuseCommand } from '../../language/run/runtime.ts';
import { newWait, type Sleeper, type Wait } from '../../language/run/waits.ts';
import type { ScoreEvent } from '../../plan/event-list.ts';
import type { Planner } from '../../plan/planner.ts';
import { LIMITS } from '../../score/limits.ts';
import { InputError, quote } from '../../score/problem.ts';
import { type Beats, beats, Ratio, type Seconds } from '../../time/ratio.ts';
import { parseSpan, type WrittenSpan } from '../../time/span.ts';
import type { Arrival, Jump } from '../outputs/chase.ts';
import type { Outlet } from '../outputs/outlet.ts';
import { advance, type Course, moveToEnd } from '../schedule/advance.ts';
import type { Agenda } from '../schedule/agenda.ts';
import { type Hearing, Performance } from '../sources/performance.ts';
import { type LoopRange, Playback } from '../sources/playback.ts';
import type { TimelineItems } from '../sources/timeline-items.ts';
import { THE_ENGINE } from '../sources/variables.ts';
import type { Bookmarks } from './bookmarks.ts';
import { Inputs } from './inputs.ts';
import { RunUp } from './run-up.ts';
import { runScriptCommand } from './script-commands.ts';

const SHORTEST_LOOP_SECONDS = 0.05;
const JUST_BEFORE: Beats = beats(1e-6);

/** Starts, stops and moves a take. All of a take's state, but for its plan, can be reached from here. */
export class Transport implements Course, Sleeper {
  readonly playback: Playback;
  readonly inputs = new Inputs(this);
  /** Bars of clicks before playing starts or goes on. */
  countIn = 0;
  /** Where playing last started or jumped to. */
  enteredAt: Beats = Ratio.of(0);
  /** What a seek has found, until playing goes on and it is sent. */
  private arrival: Arrival | undefined;
  /** The steps that scripts have been heard to take, as opposed to those of a silent run. */
  private steps = { played: 0, atArrival: 0 };
  private commandsAt = { time: -1, count: 0 };

  constructor(
    readonly planner: Planner,
    outlet: Outlet,
    readonly bookmarks: Bookmarks,
  ) {
    this.playback = new Playback(planner, outlet);
  }

  get performance(): Performance {
    return this.playback.performance;
  }

  get timeline(): TimelineItems {
    return this.playback.timeline;
  }

  get agenda(): Agenda {
    return this.playback.agenda;
  }

  get isRunning(): boolean {
    return this.playback.state === 'playing';
  }

  get end(): Beats | undefined {
    return this.playback.loopEnd;
  }

  /** A seek may always go through what the take has played. */
  get mostStepsReplayed(): number {
    const played = this.steps.played + this.performance.runtime.steps - this.steps.atArrival;
    return Math.min(LIMITS.mostStepsReplayed, LIMITS.stepsReplayedOnSeek + played);
  }

  advanceTo(time: Seconds): void {
    while (advance(this, time)) {
      const { start, end } = this.playback.loop as LoopRange;
      moveToEnd(this.performance, end);
      this.jumpTo(start, 'turn');
    }
  }

  obey(): boolean {
    const { commands } = this.performance.runtime;
    const command = commands.length > 0 && commands.shift();
    if (!command) return false;
    const time = this.playback.now.value;
    if (this.commandsAt.time !== time) this.commandsAt = { time, count: 0 };
    const isJump = command.name !== 'tempo' && command.name !== 'suivi';
    if (isJump && ++this.commandsAt.count > LIMITS.jumpsPerInstant)
      refuseCommand(
        command,
        `scripts may move the transport ${LIMITS.jumpsPerInstant} times in one instant at most`,
      );
    else runScriptCommand(this, command);
    // Those given after a seek, in the same breath, are still to be carried out.
    const now = this.performance.runtime.commands;
    if (now !== commands) now.unshift(...commands.splice(0));
    return true;
  }

  endInstant(): void {
    const { audio, performance, prefix } = this.playback;
    audio.flush(performance.runtime.audio, performance.time, prefix);
  }

  /** Starts a take at the current position, or goes on from a pause. */
  play(countsIn: boolean): void {
    const { playback, planner } = this;
    if (playback.state === 'playing') return;
    if (playback.state === 'stopped') {
      planner.cues.scripts.keepsLastGood = true;
      this.inputs.startTake();
      this.steps = { played: 0, atArrival: this.performance.runtime.steps };
      this.relocate(playback.position, Ratio.of(0));
    }
    playback.state = 'playing';
    this.enteredAt = playback.position;
    this.chase(this.arrival ? 'start' : 'resume');
    const { time } = this.performance;
    if (countsIn && this.countIn > 0 && !time.isCountingIn)
      time.pin({ time: playback.metronome.countIn(this.countIn) });
  }

  pause(): void {
    const { playback } = this;
    if (playback.state !== 'playing') return;
    playback.state = 'paused';
    playback.audio.silence();
    playback.outputs.release();
  }

  panic(): void {
    const { outputs, audio, state } = this.playback;
    outputs.release();
    audio.silence();
    if (state !== 'stopped') this.performance.runtime.audio.hush();
  }

  /** Ends the take, discards its changes, and returns to the start. */
  stop(): void {
    const { playback, planner } = this;
    this.pause();
    playback.state = 'stopped';
    playback.agenda.clear();
    playback.computed.endTake();
    playback.timeline.endTake();
    playback.outputs.levels.endTake();
    playback.lap++;
    planner.discardTake();
    planner.endTake();
    this.performance.runtime.commands.length = 0;
    this.performance.time.pin({
      tempo: planner.tempo,
      position: Ratio.of(0),
      time: playback.now,
      pace: Ratio.of(1),
      gate: undefined,
    });
  }

  /** Goes to `beat` with the state that playing up to there would have left. `muted` sends none of the scripts' levels. */
  seek(beat: Beats, { muted = false } = {}): void {
    const { state } = this.playback;
    if (state === 'stopped') this.performance.time.pin({ position: beat });
    else if (state === 'paused') this.relocate(beat);
    else this.jumpTo(beat, 'start', muted);
  }

  /** Goes to `beat` without playing what lies between. Scripts run on as they are. */
  leapTo(beat: Beats): void {
    const { playback } = this;
    playback.outputs.release(`${playback.lap}:end`);
    playback.computed.leap(beat);
    this.performance.leapTo(beat);
    playback.lap++;
    playback.timeline.jumpTo(beat.value, 'leap');
    this.enter();
    if (this.isRunning) this.chase('leap');
  }

  /** The musician is at `event` now. */
  hear(event: ScoreEvent, hearing: Hearing = {}): void {
    const { performance, playback } = this;
    const leaps = hearing.leap || performance.isLeap(event);
    if (leaps) this.leapTo(event.beat);
    playback.timeline.pass(event.beat.value, performance.hear(event, leaps, hearing));
    playback.limitReading();
  }

  /** Plays as written up to `beat`, and there pauses, or follows the musician again. */
  playTo(beat: Beats): void {
    const then = this.planner.following ? 'follow' : 'pause';
    this.setFollow(false);
    this.performance.scheduler.byPosition.add(newWait(THE_ENGINE, 0, beat.minus(JUST_BEFORE), this, then));
  }

  wake({ reason }: Wait): void {
    if (reason === 'follow') this.setFollow(true);
    else this.pause();
  }

  /** The date of a label, a beat or a clock time from the start. */
  locate(place: WrittenSpan): Beats {
    const span = parseSpan(place);
    const labelled = typeof place === 'string' ? this.planner.labelDate(place) : undefined;
    if (labelled) return labelled;
    if (span && span.length.value <= LIMITS.longestSpan) return this.planner.tempo.after(Ratio.of(0), span);
    throw new InputError(
      `${quote(place)} is neither a label in this score nor a date such as 16, "7/2" or "90s"`,
    );
  }

  setLoop(loop: LoopRange | undefined): void {
    const { tempo } = this.planner;
    if (loop && tempo.secondsAt(loop.end).value - tempo.secondsAt(loop.start).value < SHORTEST_LOOP_SECONDS)
      throw new InputError(`a loop must end at least ${SHORTEST_LOOP_SECONDS * 1000} ms after it starts`);
    this.playback.loop = loop;
    this.playback.limitReading();
  }

  setFollow(following: boolean): void {
    const { planner, playback } = this;
    if (following === planner.following) return;
    if (playback.state !== 'stopped') this.performance.setWaiting(following);
    playback.revise(planner.setFollowing(following));
  }

  private jumpTo(beat: Beats, jump: Jump, muted = false): void {
    const { playback } = this;
    playback.outputs.release(`${playback.lap}:end`);
    this.relocate(beat);
    if (muted && this.arrival) this.arrival = { ...this.arrival, levels: new Levels() };
    this.chase(jump);
  }

  private relocate(beat: Beats, now = this.playback.now): void {
    const { playback, planner, bookmarks, mostStepsReplayed: mostSteps } = this;
    const { seed, computed, outlet } = playback;
    const { time, runtime } = this.performance;
    computed.rewind(beat);
    const runUp = new RunUp(beat, {
      planner,
      bookmarks,
      seed,
      mostSteps,
      inUse: new Set(computed.placementsInUse()),
    });
    const { performance, jobs, ...arrival } =
      beat.value > 0
        ? runUp.arrive(playback)
        : {
            performance: new Performance(planner, playback, seed, outlet.observer),
            jobs: [],
            levels: new Levels(),
            leftBy: new Map(),
          };
    performance.time.rebase(now, time.timeMap.speed, planner.tempo);
    if (planner.following) performance.setWaiting(true);
    this.steps = {
      played: this.steps.played + runtime.steps - this.steps.atArrival,
      atArrival: performance.runtime.steps,
    };
    this.arrival = arrival;
    playback.performance = performance;
    playback.prefix = `${++playback.lap}:`;
    playback.timeline.jumpTo(beat.value, 'seek');
    computed.defer(jobs);
    this.enter();
    for (const [name, { value }] of performance.runtime.variables.globals)
      if (value !== undefined) playback.assigned(name);
    this.inputs.restoreVariables();
  }

  private enter(): void {
    this.enteredAt = this.playback.position;
    this.playback.limitReading();
    this.playback.metronome.arm();
  }

  private chase(jump: Jump): void {
    const { playback, performance, arrival } = this;
    const { audio, outputs, computed, lap, prefix } = playback;
    let count = 0;
    this.arrival = undefined;
    audio.chase(performance.runtime.audio, performance.time, prefix);
    // Each jump starts a lap, but a lap may have many pauses.
    playback
      .chase()
      .afterJump(jump, arrival, () => (jump === 'resume' ? outputs.nextName() : `${lap}:chase ${count++}`));
    computed.chase();
  }
}
