import type { Job, JobOrder, Outcome } from '../compute/job.ts';
import type { EffectOf } from '../effects/effect.ts';
import type { Levels } from '../effects/levels.ts';
import type { Json } from '../language/values/convert.ts';
import type { ChangeOp } from '../plan/action.ts';
import type { ScoreEvent } from '../plan/event-list.ts';
import { Planner } from '../plan/planner.ts';
import { InputError, isError } from '../score/problem.ts';
import type { ScoreEdit } from '../score/score.ts';
import type { Work } from '../score/work.ts';
import { type Beats, beats, earlier, later, Ratio, type Seconds } from '../time/ratio.ts';
import type { WrittenSpan } from '../time/span.ts';
import type { Steps } from '../time/steps.ts';
import type { TimeMap } from '../time/time-map.ts';
import type { Outlet } from './outputs/outlet.ts';
import { restoreTake, type Snapshot, type Surroundings, saveTake } from './saved-take.ts';
import { copyState } from './snapshot/copy.ts';
import type { Performance } from './sources/performance.ts';
import type { LoopRange, Playback, TransportState } from './sources/playback.ts';
import { Receipt, type ReceiptStatus } from './sources/receipt.ts';
import { readVariable } from './sources/variables.ts';
import { Bookmarks } from './transport/bookmarks.ts';
import type { Input } from './transport/input.ts';
import { scoutAhead, scoutTo } from './transport/scout.ts';
import { Transport } from './transport/transport.ts';

/** What a stage needs in order to join at the line. */
export interface StateAtLine {
  /** The notes that are sounding. */
  voices: string[];
  levels: Levels;
  /** The sounds under way, and the graphs. */
  audio: EffectOf<'audio'>[];
}

/**
 * Plays a score. It has no clock: `advanceTo` moves its commit line, and every other call acts at that line,
 * so its output depends only on the calls made and their dates. Its time counts the seconds played in this take.
 */
export class Engine {
  readonly planner: Planner;
  private readonly around: Surroundings;
  private transport: Transport;
  private advancing = false;
  private calls = 0;

  /** With `original`, it is a copy of that engine as it is now, which lasts while that one's `version` does. */
  constructor(
    readonly outlet: Outlet,
    original?: Engine,
  ) {
    const planner = new Planner(original?.planner);
    const bookmarks = original?.around.bookmarks ?? new Bookmarks();
    this.planner = planner;
    this.around = { planner, outlet, bookmarks };
    if (!original) this.transport = new Transport(planner, outlet, bookmarks);
    else {
      this.transport = copyState(original.transport, [
        [original.planner, planner],
        [original.outlet, outlet],
        [bookmarks, bookmarks],
      ]).state;
      this.transport.timeline.readAgain();
    }
  }

  /** Stays the same while nothing but time has passed, and the plan is as it was. */
  get version(): number {
    return this.calls + this.planner.version;
  }

  get state(): TransportState {
    return this.playback.state;
  }

  get now(): Seconds {
    return this.playback.now;
  }

  get position(): Beats {
    return this.playback.position;
  }

  get performance(): Performance {
    return this.playback.performance;
  }

  get timeMap(): TimeMap {
    return this.performance.time.timeMap;
  }

  get following(): boolean {
    return this.planner.following;
  }

  get loop(): LoopRange | undefined {
    return this.playback.loop;
  }

  get click(): boolean {
    return this.playback.metronome.isOn;
  }

  /** Bars of clicks before playing starts or goes on. */
  get countIn(): number {
    return this.transport.countIn;
  }

  set countIn(bars: number) {
    this.transport.countIn = bars;
  }

  /** Of the scripts' random choices. It counts from the next start or seek. */
  get seed(): number {
    return this.playback.seed;
  }

  set seed(seed: number) {
    this.playback.seed = seed;
  }

  /** Part of every action's id. It grows from take to take, so an engine that takes a take over is given it. */
  get lap(): number {
    return this.playback.lap;
  }

  set lap(lap: number) {
    this.playback.lap = lap;
  }

  get lastEvent(): ScoreEvent | undefined {
    return this.state === 'stopped' ? undefined : this.performance.cursor.last;
  }

  get nextEvent(): ScoreEvent | undefined {
    const { list } = this.planner.cues;
    return this.state === 'stopped'
      ? list.events[list.indexFrom(this.position.value)]
      : this.performance.cursor.next;
  }

  /** The jobs that await their outcome. */
  get openJobs(): Job[] {
    return this.playback.computed.book.open;
  }

  get hasUnplanned(): boolean {
    return this.playback.computed.items.hasUnplanned;
  }

  private get playback(): Playback {
    return this.transport.playback;
  }

  /** Performs all that is due up to and including `time`. */
  advanceTo(time: Seconds): void {
    if (this.advancing || time.value < this.now.value) return;
    this.advancing = true;
    try {
      this.transport.advanceTo(time);
    } finally {
      this.advancing = false;
    }
  }

  edit(edit: ScoreEdit): ReceiptStatus {
    const { planner, playback, state } = this;
    const ids = state === 'stopped' ? [] : edit.items.map(([id]) => id);
    const receipt = state === 'playing' ? new Receipt(playback, edit) : undefined;
    this.act(() => {
      playback.revise(planner.edit(edit), ids);
      for (const id of ids) {
        const refusal =
          planner.score.node(id)?.item.type === 'script' && planner.cues.scripts.problems(id).find(isError);
        if (refusal) playback.report({ ...refusal, message: `not applied: ${refusal.message}` });
      }
    });
    return receipt?.status() ?? 'stopped';
  }

  /** Starts a take at the current position, or goes on from a pause. */
  play(countsIn = true): void {
    this.act(() => this.transport.play(countsIn));
  }

  pause(): void {
    this.act(() => this.transport.pause());
  }

  /** Ends the take, discards its changes, and returns to the start. */
  stop(): void {
    this.act(() => this.transport.stop());
  }

  /** Ends every note and sound, and plays on. Patches are silent until the next event or patch. */
  panic(): void {
    this.act(() => this.transport.panic());
  }

  /** Goes to `beat` with the state that playing up to there would have left. */
  seek(beat: Beats): void {
    this.act(() => this.transport.seek(beat));
  }

  /** Goes to `beat` without playing what lies between. Scripts run on as they are. */
  leap(beat: Beats): void {
    if (this.state === 'playing') this.act(() => this.transport.leapTo(beat));
  }

  /** Acts at the line, or at the later time `at`. */
  input(input: Input, at?: Seconds): void {
    const { inputs } = this.transport;
    inputs.check(input);
    this.act(() => (at && at.value > this.now.value ? inputs.applyAt(at, input) : inputs.apply(input)));
  }

  /** What a `change` item does, for this take only. */
  change(op: ChangeOp, target: string, to: Beats): void {
    this.act(() => this.playback.change(op, target, to));
  }

  /** For an input that is known beforehand. It is checked only when its time has come. */
  expect(input: Input, at: Seconds): void {
    this.calls++;
    this.transport.inputs.applyAt(at, input);
  }

  /**
   * An outcome for a job that has ended, or that was never begun, is ignored. With `gradually`, only the start of
   * a large result is planned, and the caller must call `planMore` for as long as `hasUnplanned`.
   */
  settleJob(id: string, outcome: Outcome, gradually = false): void {
    const { book, items } = this.playback.computed;
    items.plansGradually = gradually;
    this.act(() => book.settle(id, outcome));
    items.plansGradually = false;
  }

  planMore(): void {
    this.act(() => this.playback.computed.items.planMore());
  }

  /** On reaching `end`, playing goes back to `start`. From beyond `end` it plays on. */
  setLoop(loop: LoopRange | undefined): void {
    this.act(() => this.transport.setLoop(loop));
  }

  /** Plays everything, clock times too, at this share of its written speed. */
  setSpeed(speed: number): void {
    this.act(() => this.performance.time.pin({ speed: Ratio.from(speed) }));
  }

  /** In follow mode, events wait for inputs. Otherwise they come at their written dates. */
  setFollow(following: boolean): void {
    this.act(() => this.transport.setFollow(following));
  }

  setClick(on: boolean): void {
    const { metronome } = this.playback;
    metronome.isOn = on;
    if (this.state !== 'stopped') this.act(() => metronome.arm());
  }

  /** In follow mode, lets the events come at their written dates all the same, which is how analysis plays. */
  playAsWritten(): void {
    this.calls++;
    this.performance.setWaiting(false);
    this.playback.limitReading();
  }

  /** The whole state of the take. It is plain JSON, and leaves out the written score. */
  snapshot(): Snapshot {
    if (this.state === 'stopped') throw new InputError('the score is stopped, so there is no take to save');
    return saveTake(this.transport, this.around);
  }

  /** Goes on from a snapshot. The engine must be stopped, and hold the score as it was then. Nothing is sent. */
  restore(snapshot: Snapshot): void {
    if (this.state !== 'stopped')
      throw new InputError('a snapshot can be restored only while the score is stopped');
    this.calls++;
    this.transport = restoreTake(snapshot, this.around);
  }

  /** Does a little of the work that would make a loop's turn or a seek slow. False if none is left. */
  prepareSeeks(): boolean {
    return scoutAhead(this.transport);
  }

  /** Does beforehand what makes this seek slow, while the take plays on. It changes nothing that is heard. */
  *prepareSeek(beat: Beats, following = this.following): Steps {
    while (scoutTo(this.transport, beat, { following })) yield;
  }

  /** Nothing happens before this time, unless an edit or an input comes. Infinite if nothing is left. */
  nextTime(): number {
    const { timeline, loopEnd, agenda, performance } = this.playback;
    if (this.state !== 'playing') return Infinity;
    const beat = Math.min(timeline.nextBeat(), loopEnd?.value ?? Infinity);
    const moment = performance.next(beat === Infinity ? undefined : beats(beat));
    return Math.min(moment?.time.value ?? Infinity, agenda.next?.value ?? Infinity);
  }

  /** When the rehearsal loop next turns round. */
  turnTime(): Seconds | undefined {
    const end = this.state === 'playing' ? this.playback.loopEnd : undefined;
    return end && this.timeMap.timeAt(end);
  }

  /** The beat that lies `lag` behind the line, which is what is being heard. */
  heard(lag: Seconds): Beats {
    if (this.state !== 'playing') return this.position;
    return earlier(this.position, later(this.transport.enteredAt, this.timeMap.beatAt(this.now.minus(lag))));
  }

  /** The date of a label, a beat or a clock time from the start. */
  locate(place: WrittenSpan): Beats {
    return this.transport.locate(place);
  }

  /** A global variable of the scripts; null if it has no value, or one too large to show. */
  variable(name: string): Json {
    return readVariable(this.performance.runtime, name);
  }

  /** The globals that an input may set, with a value or not yet. */
  variableNames(): string[] {
    const cells = [...this.performance.runtime.variables.globals.values()];
    return cells.flatMap(({ name, isComputed }) => (isComputed ? [] : name));
  }

  /** The order that the item `id` would give at its first playing, with the take as it now is. */
  trialOrder(work: Work, id: string): JobOrder {
    return this.playback.computed.trialOrder(work, id, this.planner.score.node(id));
  }

  stateAtLine(): StateAtLine {
    const { outputs, performance } = this.playback;
    const { runtime, time } = performance;
    const audio = this.state === 'playing' ? [...outputs.sounds.chased(), ...runtime.audio.state(time)] : [];
    return { voices: outputs.sounding(), levels: outputs.levels, audio };
  }

  /** Each call leaves nothing undone in its instant, so a snapshot may be taken between any two. */
  private act(call: () => void): void {
    this.calls++;
    call();
    this.advanceTo(this.now);
  }
}
