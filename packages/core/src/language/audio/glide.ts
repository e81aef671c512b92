import type { CurvePiece } from '../../effects/audio-command.ts';
import { type Beats, Ratio } from '../../time/ratio.ts';
import { firstIndex } from '../../time/search.ts';
import { interpolate } from '../../time/shapes.ts';
import type { Timekeeper } from '../../time/timekeeper.ts';
import type { PathPoint } from '../run/curve-path.ts';
import { LocalTime } from '../run/local-time.ts';
import type { Scheduler } from '../run/scheduler.ts';
import type { TimeBase, Waiter } from '../run/waits.ts';

/** Part of a curve's segment: from progress `start` to `end`, between two dates. */
export interface Stretch extends Omit<CurvePiece, 'seconds' | 'bend'> {
  begins: number;
  ends: number;
}

/** A `$$` variable on its way along a curve. Dates are those of `base`. */
export interface Glide {
  base: TimeBase;
  owner: Waiter;
  /** In order, with no gaps. */
  stretches: readonly Stretch[];
}

const ROUNDING = 2e-9;

export function stretchesOf(points: readonly PathPoint[], origin: number): Stretch[] {
  return points.map(({ date, value, shape }, index) => {
    const next = points[index + 1] ?? { date, value };
    return {
      from: value,
      to: next.value,
      shape,
      start: 0,
      end: 1,
      begins: origin + date.value,
      ends: origin + next.date.value,
    };
  });
}

function placeOn({ base, stretches }: Glide) {
  const date = base.now().value;
  const index = firstIndex(0, stretches.length, (at) => (stretches[at] as Stretch).ends > date + ROUNDING);
  const stretch = stretches[Math.min(index, stretches.length - 1)] as Stretch;
  const { start, end, begins, ends } = stretch;
  const progressAt = (at: number) =>
    at >= ends - ROUNDING ? end : start + ((end - start) * Math.max(0, at - begins)) / (ends - begins);
  const moves = index < stretches.length && date + ROUNDING >= begins && stretch.from !== stretch.to;
  return { stretch, date, progressAt, moves };
}

export function glideValue(glide: Glide): number {
  const { stretch, date, progressAt } = placeOn(glide);
  return interpolate(stretch.from, stretch.to, progressAt(date), stretch.shape);
}

/** How many of its units pass in one unit of the scheduler's own base beneath it. */
function rootOf(base: TimeBase): { root: TimeBase; factor: number } {
  if (!(base instanceof LocalTime)) return { root: base, factor: 1 };
  const { root, factor } = rootOf(base.outer);
  return { root, factor: factor * base.rate.value };
}

/** What must stay the same, besides the time map, for a piece to hold good. */
export function paceOf(glide: Glide, time: Timekeeper): string {
  const { stretch, moves } = placeOn(glide);
  return `${stretch.begins} ${moves} ${rootOf(glide.base).factor} ${time.isCountingIn}`;
}

/**
 * What a glide does from now until its stretch ends or the tempo map turns, whichever is first. `until` is the
 * pulse there, if it is the tempo that ends it. Undefined while it stands still.
 */
export function pieceOf(
  glide: Glide,
  time: Timekeeper,
  scheduler: Scheduler,
): { piece: CurvePiece; until?: Beats } | undefined {
  const { stretch, date, progressAt, moves } = placeOn(glide);
  const { root, factor } = rootOf(glide.base);
  const { timeMap } = time;
  const gate = timeMap.gate?.value ?? Infinity;
  if (
    !moves ||
    factor === 0 ||
    time.isCountingIn ||
    (root === scheduler.byPosition && time.position.value >= gate)
  )
    return undefined;
  const { from, to, shape } = stretch;
  const left = (stretch.ends - date) / factor;
  const whole = { from, to, shape, start: progressAt(date), end: stretch.end };
  if (root === scheduler.byClock) return { piece: { ...whole, seconds: left / timeMap.speed.value } };

  const reach = time.reachAt(time.pulse);
  const turns = [timeMap.tempo.nextChange(reach.value + ROUNDING), timeMap.gate];
  const [turn] = turns
    .flatMap((beat) =>
      beat && beat.value > reach.value + ROUNDING && beat.value < reach.value + left ? beat : [],
    )
    .sort((a, b) => a.value - b.value);
  const length = turn ? turn.value - reach.value : left;
  // Tempo is linear in beats along a ramp, and so exponential in time.
  const [opening, middle] = [0.25, 0.5].map((share) =>
    timeMap.bpmAt(Ratio.near(reach.value + share * length)),
  ) as [number, number];
  const [first, last] = [2 * opening - middle, 3 * middle - 2 * opening];
  const growth = Math.abs(last / first - 1) < 1e-9 ? 0 : Math.log(last / first);
  const seconds = growth === 0 ? (60 * length) / middle : (60 * length * growth) / (last - first);
  return {
    piece: {
      ...whole,
      end: progressAt(date + length * factor),
      seconds,
      ...(growth !== 0 && { bend: growth / seconds }),
    },
    until: turn && time.pulse.plus(turn.minus(reach)),
  };
}
