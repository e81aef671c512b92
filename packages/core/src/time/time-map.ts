import { type Beats, Ratio, type Seconds } from './ratio.ts';
import { beatLength, type TempoMap } from './tempo-map.ts';

const AS_WRITTEN: Ratio = Ratio.of(1);

export interface TimeMapOptions {
  /** The share of the written speed that is set for practice. It slows clock times too. */
  speed?: Ratio;
  /** The musician's share of the written tempo. It stretches beats only. */
  pace?: Ratio;
  /** The event being waited for. From there on the tempo holds, since later changes have not been reached. */
  gate?: Beats | undefined;
}

/** Says at what time of the take each beat falls: the tempo map, pinned at one point and run at some speed. */
export class TimeMap {
  readonly speed: Ratio;
  readonly pace: Ratio;
  readonly gate: Beats | undefined;
  private readonly rate: Ratio;
  private readonly held: { from: Beats; seconds: Seconds; bpm: number } | undefined;
  /** The tempo map's own seconds at the pin. */
  private readonly written: Seconds;

  constructor(
    readonly tempo: TempoMap,
    readonly time: Seconds,
    readonly beat: Beats,
    { speed = AS_WRITTEN, pace = AS_WRITTEN, gate }: TimeMapOptions = {},
  ) {
    this.speed = speed;
    this.pace = pace;
    this.gate = gate;
    this.rate = speed.times(pace);
    this.held = gate && {
      from: gate,
      seconds: tempo.secondsAt(gate),
      bpm: tempo.bpmAt(Ratio.near(Math.max(0, gate.value - 1e-6))),
    };
    this.written = this.writtenSeconds(beat);
  }

  timeAt(beat: Beats): Seconds {
    const elapsed = this.writtenSeconds(beat).minus(this.written);
    return this.time.plus(this.rate.value === 1 ? elapsed : elapsed.over(this.rate));
  }

  beatAt(time: Seconds): Beats {
    if (time.value === this.time.value) return this.beat;
    const { held } = this;
    const seconds = this.written.plus(time.minus(this.time).times(this.rate));
    if (!held || seconds.value <= held.seconds.value) return this.tempo.beatAt(seconds);
    return held.from.plus(seconds.minus(held.seconds).over(beatLength(held.bpm)));
  }

  bpmAt(beat: Beats): number {
    const { held } = this;
    const isHeld = held && beat.value >= held.from.value && held.from.value > 0;
    return (isHeld ? held.bpm : this.tempo.bpmAt(beat)) * this.rate.value;
  }

  private writtenSeconds(beat: Beats): Seconds {
    const { held } = this;
    if (!held || beat.value <= held.from.value) return this.tempo.secondsAt(beat);
    return held.seconds.plus(beat.minus(held.from).times(beatLength(held.bpm)));
  }
}
