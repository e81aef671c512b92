import { LIMITS } from '../../score/limits.ts';
import { Ratio } from '../../time/ratio.ts';
import type { Attributes, Expression } from '../syntax/tree.ts';
import { asNumber } from '../values/value.ts';
import type { Instance } from './instance.ts';
import { LocalTime } from './local-time.ts';
import { Cell } from './variables.ts';
import { newWait, type Sleeper, type Wait } from './waits.ts';
import { cellsRead, Watch } from './watch.ts';

/** However far a targeted group has strayed, it runs no slower and no faster than this share of the tempo. */
const RATES = { slowest: 0.1, fastest: 8 };
/** Before any whenever, whose body may already count on the new tempo. */
const FIRST_PLACE = -1;

/** Beats in a second. */
export const rateAt = (bpm: number): Ratio =>
  Ratio.from(Math.min(Math.max(bpm || 0, 0), LIMITS.fastestBpm * 10)).over(Ratio.of(60));

/** Keeps a block at the tempo of an expression, or of a tempo variable. */
export class OwnTempo extends Watch {
  readonly time: LocalTime;

  constructor(
    owner: Instance,
    private readonly source: Expression | Cell,
  ) {
    super(owner, FIRST_PLACE);
    this.time = new LocalTime(owner.runtime.scheduler.byClock, this.rate());
    for (const cell of source instanceof Cell ? [source] : cellsRead(source, owner)) this.watch(cell);
  }

  changed(): void {
    this.time.setRate(this.rate());
  }

  private rate(): Ratio {
    const { owner, source } = this;
    const bpm =
      source instanceof Cell
        ? source.pulse?.bpm
        : owner.attempt(source.at, () => asNumber(owner.evaluate(source)));
    return rateAt(bpm ?? owner.runtime.times.bpm());
  }
}

/** At each event, bends a group's tempo so that it meets the musician at the horizon, or at the next target. */
export class Target extends Watch implements Sleeper {
  readonly time: LocalTime;
  private readonly start: number;
  private meeting: Wait | undefined;

  constructor(
    owner: Instance,
    private readonly target: NonNullable<Attributes['target']>,
  ) {
    super(owner, FIRST_PLACE);
    const { scheduler, times, variables } = owner.runtime;
    this.time = new LocalTime(scheduler.byPulse, Ratio.of(1));
    this.start = (owner.date ?? times.position).value;
    this.watch(variables.global('BEAT_POS'));
  }

  changed(): void {
    const { owner, time } = this;
    const { scheduler, times } = owner.runtime;
    const horizon = owner.attempt(0, () => this.horizon());
    const behind = times.position.value - (this.start + time.now().value);
    if (this.meeting) this.meeting.cancelled = true;
    if (!horizon || horizon === Infinity || Math.abs(behind) < 1e-9) {
      this.wake();
      return;
    }
    const rate = Math.min(RATES.fastest, Math.max(RATES.slowest, 1 + behind / horizon));
    time.setRate(Ratio.from(rate));
    const date = scheduler.byPulse.now().plus(Ratio.from(behind / (rate - 1)));
    // The group may outlast its own sequence, so the script as a whole does the waiting.
    this.meeting = newWait(owner.script.root, FIRST_PLACE, date, this);
    scheduler.byPulse.add(this.meeting);
  }

  /** It has met the musician. */
  wake(): void {
    this.time.setRate(Ratio.of(1));
  }

  /** In beats from here. */
  private horizon(): number {
    const { owner, target } = this;
    const { labels, times } = owner.runtime;
    if ('labels' in target) {
      const ahead = target.labels.map((label) => (labels.beatOf(label) ?? 0) - times.position.value);
      return Math.min(...ahead.filter((beats) => beats > 0));
    }
    const { unit, length } = owner.span(target.horizon);
    return unit === 'beats' ? length.value : (length.value * times.bpm()) / 60;
  }
}
