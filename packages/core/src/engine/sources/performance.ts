import { causeNamed } from '../../language/run/cause.ts';
import type { Observer } from '../../language/run/observer.ts';
import { type Host, Runtime } from '../../language/run/runtime.ts';
import type { Scheduler } from '../../language/run/scheduler.ts';
import type { WaitQueue } from '../../language/run/waits.ts';
import { float, type Value } from '../../language/values/value.ts';
import type { ScoreEvent } from '../../plan/event-list.ts';
import type { Planner } from '../../plan/planner.ts';
import { type Beats, Ratio, type Seconds, seconds } from '../../time/ratio.ts';
import { Timekeeper } from '../../time/timekeeper.ts';
import type { Moment, Waiting } from '../schedule/advance.ts';
import { type CuedHost, CuedItems } from './cued-items.ts';
import { EventCursor } from './event-cursor.ts';
import { PaceEstimate } from './pace-estimate.ts';
import { ScriptItems } from './script-items.ts';
import type { Revision } from './source.ts';

export interface PerformanceHost extends Host, CuedHost {
  happened(event: ScoreEvent): void;
}

/** What a follower knows of an event, beyond that it has come. */
export interface Hearing {
  late?: number | undefined;
  pace?: number | undefined;
  leap?: boolean | undefined;
  foretold?: boolean | undefined;
}

const AS_WRITTEN: Ratio = Ratio.of(1);

/**
 * The part of a take that cannot be planned ahead: its events, its scripts, the items on its events, and the tempo
 * that they set. A seek replaces it whole.
 */
export class Performance implements Waiting {
  readonly time: Timekeeper;
  readonly runtime: Runtime;
  readonly scheduler: Scheduler;
  readonly cursor: EventCursor;
  readonly scripts: ScriptItems;
  readonly cued: CuedItems;
  /** False after `antescofo::suivi 0`: a follower's detections are then ignored. */
  listening = true;
  /** Events wait for inputs. Otherwise they come at their written dates. */
  private waits = false;
  /** After a leap an event may happen again, and is then another cause. */
  private leaps = 0;
  private readonly estimate = new PaceEstimate();

  constructor(
    private readonly planner: Planner,
    private readonly host: PerformanceHost,
    seed: number,
    observer?: Observer,
  ) {
    this.time = new Timekeeper(planner.tempo);
    this.cursor = new EventCursor(planner.cues.list);
    this.runtime = new Runtime(this.time, this.cursor, host, seed, observer);
    this.scheduler = this.runtime.scheduler;
    this.scripts = new ScriptItems(planner, this.runtime, this.cursor);
    this.cued = new CuedItems(planner, this.runtime, this.cursor, host);
  }

  /** The beat of the next event. What is dated there or later in the score comes after it. */
  get gate(): number {
    return this.cursor.next?.beat.value ?? Infinity;
  }

  setWaiting(waits: boolean): void {
    this.waits = waits;
    if (!waits) this.estimate.set(1);
    this.time.pin({
      gate: waits ? this.cursor.next?.beat : undefined,
      ...(waits ? {} : { pace: AS_WRITTEN }),
    });
  }

  /** Plays at this tempo from here on, in place of the written or inferred one. */
  setTempo(bpm: number): void {
    this.setPace((bpm / this.time.bpm()) * this.time.timeMap.pace.value);
  }

  setPace(pace: number): void {
    this.estimate.set(pace);
    this.time.pin({ pace: Ratio.from(pace) });
  }

  /** The earliest of what it waits for, and of `beat`. */
  next(beat?: Beats): Moment | undefined {
    const { cursor, scheduler, time, gate } = this;
    const opening = cursor.nextOpening?.beat;
    const event = this.waits ? undefined : cursor.next?.beat;
    const tight = scheduler.byPosition.next() as Beats | undefined;
    const pulse = scheduler.byPulse.next() as Beats | undefined;
    const loose = pulse && time.reachAt(pulse);
    let reach = beat;
    let queue: WaitQueue | undefined;
    if (opening && opening.value <= gate && comesFirst(opening, reach)) reach = opening;
    if (event && comesFirst(event, reach)) reach = event;
    if (tight && tight.value < gate && comesFirst(tight, reach)) {
      reach = tight;
      queue = scheduler.byPosition;
    }
    if (loose && comesFirst(loose, reach)) {
      reach = loose;
      queue = scheduler.byPulse;
    }
    const inBeats = reach && { time: time.timeMap.timeAt(reach), reach, queue };
    const clock = scheduler.byClock.next();
    const onClock = clock && time.timeAtClock(clock as Seconds);
    return onClock && (!inBeats || onClock.value < inBeats.time.value)
      ? { time: onClock, queue: scheduler.byClock }
      : inBeats;
  }

  /** Having moved to a moment: opens the scripts or plays the event that is due there, and readies what waited for it. */
  arrive(queue?: WaitQueue): void {
    const { cursor, time } = this;
    const { next } = cursor;
    if (
      !this.openThrough(Math.min(time.position.value, this.gate)) &&
      !this.waits &&
      next &&
      next.beat.value <= time.position.value
    ) {
      cursor.take(next);
      if (next.seeds && time.timeMap.pace.value !== 1) time.pin({ pace: AS_WRITTEN });
      this.happen(next, []);
    }
    this.scheduler.collect(this.gate, queue);
  }

  /** Whether the musician gets to `event` without passing what lies between: backwards, or by a written jump. */
  isLeap(event: ScoreEvent): boolean {
    const { next, last } = this.cursor;
    return (
      event.index < (next?.index ?? Infinity) ||
      (event !== next && (last?.jump.some((label) => event.labels.includes(label)) ?? false))
    );
  }

  /** The musician is at `event` now. Returns whether any event was missed. */
  hear(event: ScoreEvent, leaps: boolean, { late = 0, pace, foretold }: Hearing = {}): boolean {
    const { time, cursor, estimate } = this;
    const { last } = cursor;
    if (leaps) this.leapTo(event.beat);
    this.openThrough(event.beat.value);
    const skipped = cursor.take(event);
    if (this.waits) {
      const counts = event.infers && !leaps && !foretold && last !== undefined && !last.fermata;
      estimate.hear(time.clock.value - late, this.planner.tempo.secondsAt(event.beat).value, counts);
      if ([...skipped, event].some(({ seeds }) => seeds)) estimate.set(1);
      if (pace !== undefined) estimate.set(pace);
    }
    const waiting = this.waits && {
      gate: cursor.next?.beat,
      pace: Ratio.of(Math.round(estimate.pace * 10_000), 10_000),
    };
    time.pin({ position: event.beat, ...waiting });
    if (late > 0) time.backdate(seconds(late));
    this.happen(event, leaps ? [] : skipped);
    return !leaps && skipped.length > 0;
  }

  /** Moves without playing or missing anything. What is running goes on from there. */
  leapTo(beat: Beats): void {
    this.leaps++;
    this.scheduler.byPosition.shift(beat.minus(this.time.position));
    this.cursor.jumpTo(beat.value);
    this.time.pin({ position: beat, gate: this.waits ? this.cursor.next?.beat : undefined });
  }

  /** After an edit or a change. */
  revise(revision: Revision): void {
    const { planner, cursor, time } = this;
    const { list } = planner.cues;
    this.cued.revise(revision);
    if (list === cursor.list) return;
    cursor.moveTo(list, time.position.value);
    if (this.waits) time.pin({ gate: cursor.next?.beat });
    this.scripts.revise();
  }

  private openThrough(beat: number): boolean {
    let opened = false;
    for (
      let opening = this.cursor.nextOpening;
      opening && opening.beat.value <= beat;
      opening = this.cursor.nextOpening
    ) {
      this.cursor.takeOpening();
      this.scripts.open(opening, `${this.leaps}o${opening.placement}@${opening.beat}`);
      opened = true;
    }
    return opened;
  }

  private happen(event: ScoreEvent, missed: ScoreEvent[]): void {
    const { runtime, scheduler, planner } = this;
    scheduler.instant++;
    this.host.happened(event);
    scheduler.collect(this.gate);
    const cents = event.pitches.map((pitch) => float(Math.round(pitch * 1e5) / 1000));
    const told: Record<string, Value> = {
      BEAT_POS: float(event.beat.value),
      PITCH: cents.length > 1 ? cents : (cents[0] ?? float(0)),
      DURATION: float(event.duration.value),
      SCORE_TEMPO: float(planner.tempo.bpmAt(event.beat)),
      RT_TEMPO: float(this.time.bpm()),
      ...(event.label === undefined ? {} : { LAST_EVENT_LABEL: event.label }),
    };
    const cells = Object.entries(told).map(
      ([name, value]) => [runtime.variables.global(name), value] as const,
    );
    runtime.assignAll(cells, causeNamed(this.causeOf(event)));
    for (const each of [...missed, event]) {
      const wasMissed = each !== event;
      if (each.body) this.scripts.launch(each, this.causeOf(each), wasMissed);
      else if (planner.following)
        this.cued.launch(each, this.causeOf(each), wasMissed ? event.beat.minus(each.beat) : undefined);
    }
  }

  private causeOf({ index, beat }: ScoreEvent): string {
    return `${this.leaps}e${index}@${beat}`;
  }
}

const comesFirst = (beat: Beats, other: Beats | undefined) => !other || beat.value < other.value;
