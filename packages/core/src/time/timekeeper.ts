import { type Beats, earlier, later, Ratio, type Seconds } from './ratio.ts';
import type { TempoMap } from './tempo-map.ts';
import { TimeMap, type TimeMapOptions } from './time-map.ts';

/** The three ways in which a take counts time. */
export interface Times {
  /** The place in the score. It waits for the musician, and it can jump. */
  readonly position: Beats;
  /** Beats at the present tempo. It never waits and never jumps. */
  readonly pulse: Beats;
  /** Clock time as the score counts it, which a practice speed slows down. */
  readonly clock: Seconds;
  bpm(): number;
}

/** Where a take is: its time, its position in the score, and the pulse and clock that scripts count by. */
export class Timekeeper implements Times {
  now: Seconds = Ratio.of(0);
  position: Beats = Ratio.of(0);
  timeMap: TimeMap;
  /** Grows with each new time map. */
  pins = 0;
  /** The time map's beat at `now`. It runs on past an event that the position waits for. */
  private reach: Beats = this.position;
  private pulseAhead: Beats = Ratio.of(0);
  private clockAtPin: Seconds = Ratio.of(0);
  private knownPulse: Beats | undefined;
  private knownClock: Seconds | undefined;

  constructor(tempo: TempoMap) {
    this.timeMap = new TimeMap(tempo, this.now, this.position);
  }

  get pulse(): Beats {
    this.knownPulse ??= this.reach.plus(this.pulseAhead);
    return this.knownPulse;
  }

  get clock(): Seconds {
    const { time, speed } = this.timeMap;
    this.knownClock ??= this.isCountingIn
      ? this.clockAtPin
      : this.clockAtPin.plus(this.now.minus(time).times(speed));
    return this.knownClock;
  }

  /** The time map is pinned at a time still to come, and nothing moves until then. */
  get isCountingIn(): boolean {
    return this.now.value < this.timeMap.time.value;
  }

  /** As the score counts it, so without the practice speed. */
  bpm(): number {
    return this.timeMap.bpmAt(this.position) / this.timeMap.speed.value;
  }

  /** The time map's beat at which the pulse will be `pulse`. */
  reachAt(pulse: Beats): Beats {
    return pulse.minus(this.pulseAhead);
  }

  timeAtClock(clock: Seconds): Seconds {
    const { time, speed } = this.timeMap;
    return time.plus(clock.minus(this.clockAtPin).over(speed));
  }

  /** `reach` is the beat there, where that is known exactly. The position goes no further than `ceiling`. */
  moveTo(time: Seconds, reach?: Beats, ceiling?: Beats): void {
    this.now = later(this.now, time);
    this.knownPulse = undefined;
    this.knownClock = undefined;
    if (this.isCountingIn) return;
    this.reach = later(this.reach, reach ?? this.timeMap.beatAt(this.now));
    const { gate = this.reach } = this.timeMap;
    this.position = later(this.position, earlier(earlier(this.reach, gate), ceiling ?? gate));
  }

  /** Starts a new time map here. The pulse and the clock go on without a step. */
  pin(changes: TimeMapOptions & { tempo?: TempoMap; position?: Beats; time?: Seconds } = {}): void {
    const { pulse, clock, timeMap } = this;
    const {
      tempo = timeMap.tempo,
      position = this.position,
      time = later(this.now, timeMap.time),
      ...options
    } = changes;
    this.timeMap = new TimeMap(tempo, time, position, {
      speed: timeMap.speed,
      pace: timeMap.pace,
      gate: timeMap.gate,
      ...options,
    });
    this.pins++;
    this.position = position;
    this.reach = position;
    this.pulseAhead = pulse.minus(position);
    this.clockAtPin = clock;
  }

  /**
   * Just after a pin: its position was really reached `late` ago. What starts in this instant counts its delays
   * from then, and what was already running keeps its dates.
   */
  backdate(late: Seconds): void {
    if (this.isCountingIn) return;
    const { tempo, time, beat, speed, pace, gate } = this.timeMap;
    this.timeMap = new TimeMap(tempo, time.minus(late), beat, { speed, pace, gate });
    this.pins++;
    this.pulseAhead = this.pulseAhead.minus(this.timeMap.beatAt(time).minus(beat));
    this.clockAtPin = this.clockAtPin.minus(late.times(speed));
    this.knownPulse = undefined;
    this.knownClock = this.clockAtPin;
  }

  /** Calls this moment `now`, as when a silent run up to a mark becomes the start of a take. */
  rebase(now: Seconds, speed: Ratio, tempo: TempoMap): void {
    this.pin({ time: now, speed, tempo });
    this.now = now;
  }
}
