import type { Engine } from '../engine/engine.ts';
import type { InputOf } from '../engine/transport/input.ts';
import { LIMITS } from '../score/limits.ts';
import { Follower, type Played } from './follower.ts';
import { Part } from './part.ts';
import { eventPart } from './part-of.ts';
import type { Detection } from './tracker.ts';

/** Further than this many events, the musician has gone elsewhere, and has not missed what lies between. */
const MOST_MISSED = 16;
/** Within this many events, a step back is a late note or a slip, unless there was a break before it. */
const MOST_LATE = 8;
const BREAK_SECONDS = 1.5;
/** The confidence that is needed to skip an event or to play ahead of one, and to go elsewhere. */
const FAIRLY_SURE = 0.5;
const SURE = 0.8;
/** Nobody hears a lag shorter than this, so it is not worth a guess. */
const HEARD_LAG_SECONDS = 0.025;
/** To meet the next onset, the accompaniment may run this many times faster or slower than the musician's tempo. */
const MOST_BEND = 1.5;

export type Heard = InputOf<'heard'>;

/**
 * Turns playing into inputs for an engine, which it only reads. All times are on the clock of what is played;
 * `line` is the engine's commit line on that clock.
 */
export class LiveFollower {
  /** The latest detection that the engine was told of. */
  latest: Detection | undefined;
  private follower: Follower | undefined;
  private madeFrom: unknown[] = [];
  /** Where the engine stood after our last input. If it stands elsewhere, someone else has moved it. */
  private left: { performance: unknown; next: number } | undefined;
  /** The event that was played ahead of the musician, until it is heard. */
  private foretold: number | undefined;
  /** Seconds from an onset to the line at which it is acted on. */
  private lag = 0;
  private isSound = false;

  /** `unheard` is told of an event that was played ahead of the musician, who then left it out. */
  constructor(
    private readonly engine: Engine,
    private readonly act: (input: Heard) => void,
    private readonly unheard: (event: number) => void = () => {},
  ) {}

  get isListening(): boolean {
    const { state, following, performance } = this.engine;
    return state === 'playing' && following && performance.listening;
  }

  hear(played: Played, line: number): void {
    if (!this.isListening) return;
    // A part is made only once something is played, since most takes are never followed by ear.
    this.follower ??= new Follower(new Part([]));
    this.pass(line);
    this.isSound = 'levels' in played;
    const detection = this.follower.hear(played);
    if (!detection) return;
    const stride = detection.event - (this.next - 1);
    if (stride === 0 ? this.foretold === detection.event : this.isBelieved(detection, stride)) {
      this.lag += 0.3 * (Math.min(line - detection.began, LIMITS.detectionLateSeconds) - this.lag);
      this.tell(detection, line, stride > MOST_MISSED);
    }
    this.pass(line);
  }

  /** When the line must next be passed to it: for a rest, a tie, or an onset that is to be met. */
  due(): number {
    return this.left && this.follower
      ? Math.min(this.follower.tracker.silentDue(), this.foretoldDue())
      : Infinity;
  }

  /** Plays what is due by `line` without being heard. */
  pass(line: number): void {
    if (!this.catchUp(line)) return;
    for (const detection of this.follower?.tracker.passSilent(line) ?? []) {
      if (detection.event === this.next) this.tell(detection, line, false);
      if (!this.catchUp(line)) return;
    }
    const due = this.foretoldDue();
    if (due > line) return;
    this.foretold = this.next;
    this.send({
      heard: this.next,
      confidence: this.latest?.confidence,
      late: lateBy(line - due),
      foretold: true,
    });
  }

  private get next(): number {
    const { cursor } = this.engine.performance;
    return cursor.next?.index ?? cursor.list.events.length;
  }

  /** Call whenever the engine has run: adopts edits, seeks and manual cues. False if there is nothing to follow. */
  catchUp(line: number): boolean {
    const { planner, performance, state } = this.engine;
    if (state === 'stopped') [this.follower, this.madeFrom] = [undefined, []];
    if (!this.follower || !this.isListening) {
      this.left = this.latest = undefined;
      return false;
    }
    const madeFrom = [planner.events, planner.tempo];
    if (madeFrom.some((each, index) => each !== this.madeFrom[index])) {
      this.follower = new Follower(eventPart(planner), this.follower.tracker.stretch);
      [this.madeFrom, this.left] = [madeFrom, undefined];
    }
    if (this.left?.performance === performance && this.left.next === this.next) return true;
    this.follower.expect(this.next, performance.cursor.last && this.left ? line : undefined);
    this.left = { performance, next: this.next };
    this.latest = this.foretold = undefined;
    return true;
  }

  private isBelieved({ event, confidence, began }: Detection, stride: number): boolean {
    const { last, list } = this.engine.performance.cursor;
    if (stride === 1) return true;
    if (last?.jump.some((label) => list.events[event]?.labels.includes(label)))
      return confidence >= FAIRLY_SURE;
    if (stride > 0) return confidence >= (stride > MOST_MISSED ? SURE : FAIRLY_SURE);
    const quietSince = this.latest?.expected ?? this.latest?.began ?? Infinity;
    return confidence >= SURE && (stride < -MOST_LATE || began - quietSince > BREAK_SECONDS);
  }

  /** One onset at most is played before it is heard, and only where a guess is likely to be nearer than the lag. */
  private foretoldDue(): number {
    const { latest, lag } = this;
    const part = this.follower?.part;
    if (!part || latest?.expected === undefined || this.foretold !== undefined) return Infinity;
    const onset = part.onsetAt(latest.event);
    const [current, next] = [part.onsets[onset], part.onsets[onset + 1]];
    // In sound, a repeated note may be a swell on the one before, and one guess must not build on another.
    if (this.isSound && `${current?.pitches}` === `${part.onsets[onset - 1]?.pitches}`) return Infinity;
    const isPlain =
      next?.event === this.next &&
      current?.jumps.length === 0 &&
      current.free.length === 0 &&
      next.beat > current.beat;
    return isPlain && latest.confidence >= FAIRLY_SURE && lag > Math.max(HEARD_LAG_SECONDS, latest.error)
      ? latest.expected
      : Infinity;
  }

  private tell(detection: Detection, line: number, leap: boolean): void {
    const { event, confidence, began } = detection;
    const late = lateBy(line - began);
    const pace = this.paceAfter(detection, line, event === this.foretold);
    if (this.foretold !== undefined && event > this.foretold && !leap) this.unheard(this.foretold);
    [this.latest, this.foretold] = [detection, undefined];
    this.send({
      heard: event,
      confidence: Math.round(confidence * 1000) / 1000,
      late,
      pace,
      ...(leap && { leap }),
    });
  }

  /** The pace at which the engine comes to the next onset when the musician is expected to. */
  private paceAfter(
    { event, began, expected }: Detection,
    line: number,
    isUnderWay: boolean,
  ): number | undefined {
    const { follower, engine } = this;
    if (!follower || follower.part.events[event]?.infers === false) return undefined;
    const { part, tracker } = follower;
    const [written, time] = isUnderWay
      ? [engine.planner.tempo.secondsAt(engine.position).value, line]
      : [part.events[event]?.seconds ?? 0, began];
    const ahead = (part.onsets[part.onsetAt(event) + 1]?.seconds ?? written) - written;
    const bend =
      expected !== undefined && ahead > 0 && expected > time
        ? (ahead * tracker.stretch) / (expected - time)
        : 1;
    const pace =
      Math.max(1 / MOST_BEND, Math.min(MOST_BEND, bend)) / tracker.stretch / engine.timeMap.speed.value;
    return Math.round(Math.max(1 / LIMITS.pace, Math.min(LIMITS.pace, pace)) * 10_000) / 10_000;
  }

  private send(input: Heard): void {
    const { performance } = this.engine;
    // Set first: if the event's own actions move the engine, the follower must go with it.
    this.left = { performance, next: input.heard + 1 };
    this.act(input);
  }
}

const lateBy = (seconds: number) =>
  Math.round(Math.max(0, Math.min(LIMITS.detectionLateSeconds, seconds)) * 1e6) / 1e6;
