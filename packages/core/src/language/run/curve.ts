import { LIMITS } from '../../score/limits.ts';
import { later, Ratio } from '../../time/ratio.ts';
import type { Span } from '../../time/span.ts';
import { type Glide, stretchesOf } from '../audio/glide.ts';
import type { StatementOf } from '../syntax/tree.ts';
import { float, ScriptError, type Value } from '../values/value.ts';
import { type CurvePlan, type Path, planCurve, valueAt } from './curve-path.ts';
import type { Dependent, Instance } from './instance.ts';
import { Repeater } from './repeater.ts';
import type { Cell } from './variables.ts';
import type { Wait } from './waits.ts';

const DEFAULT_GRAIN: Span = { unit: 'seconds', length: Ratio.of(3, 100) };
const ROUNDING = 1e-9;

/** Samples at each point, then at every grain until the next point. */
export class Curve extends Repeater<StatementOf<'curve'>> {
  private plan: CurvePlan = { unit: 'beats', paths: [] };
  /** The dates of the points still to come, the last first. */
  private dates: Ratio[] = [];
  private origin = Ratio.of(0);
  private lastSampled = -1;
  private glides: Map<Path, Glide> | undefined;
  private toPoint: Wait | undefined;
  private toGrain: Wait | undefined;

  start(): void {
    this.orEnd(() => {
      const { tracks, takesOver, ending, at } = this.statement;
      this.left = this.limit(ending, at);
      const before =
        this.receiverKey === undefined ? undefined : this.runtime.curvesByReceiver.get(this.receiverKey);
      this.plan = planCurve(tracks, this, takesOver ? (before?.value ?? 0) : undefined);
      if (this.receiverKey !== undefined) before?.curve.end();
      const { unit, paths } = this.plan;
      const dates = paths.flatMap(({ strands }) => strands.flat().map(({ date }) => date));
      this.block.spend(dates.length);
      this.dates = [...new Map(dates.map((date) => [date.value, date])).values()].sort(
        (a, b) => b.value - a.value,
      );
      const now = this.baseOf(unit).now();
      this.origin = this.late
        ? now.minus(this.late.in(unit))
        : unit === 'beats' && this.tight && this.date
          ? this.date
          : now;
      if (this.late && this.elapsed() > (this.dates[0]?.value ?? 0)) return this.end();
      this.date = undefined;
      this.late = undefined;
      if (this.elapsed() < (this.dates.at(-1)?.value ?? 0)) this.awaitPoint();
      else this.sample();
    });
  }

  protected override goOn(reason: string): void {
    this.orEnd(() => this.sample(reason === 'point' ? this.dates.at(-1) : undefined));
  }

  private get receiverKey(): string | undefined {
    const { receiver } = this.statement;
    return receiver && [receiver.name, ...receiver.words].join(' ');
  }

  private elapsed(): number {
    return this.baseOf(this.plan.unit).now().minus(this.origin).value;
  }

  private sample(reached = Ratio.of(0)): void {
    const { attributes, ending, at } = this.statement;
    const date = later(reached, this.baseOf(this.plan.unit).now().minus(this.origin)).value;
    if (this.toGrain) this.toGrain.cancelled = true;
    if (this.left-- < 1 || this.hasReached(ending)) {
      this.end();
      return;
    }
    const point = this.dates.at(-1);
    const atPoint = !point || point.value <= date + ROUNDING;
    while ((this.dates.at(-1)?.value ?? Infinity) <= date + ROUNDING) this.dates.pop();
    // A tight curve stands still while it waits for an event, and has nothing new to say.
    if (date !== this.lastSampled) this.emit(atPoint && point ? Math.max(date, point.value) : date);
    this.lastSampled = date;
    if (this.dates.length === 0 || !this.running) {
      this.end();
      return;
    }
    if (atPoint || !this.toPoint) this.awaitPoint();
    const grain = attributes.grain ? this.span(attributes.grain) : DEFAULT_GRAIN;
    if (grain.length.value < LIMITS.shortestRepeat / 10)
      throw new ScriptError('the grain of a curve must be at least 0.1 ms');
    const base = this.baseOf(grain.unit);
    this.toGrain = this.waitUntil(base, base.now().plus(grain.length), at, 'grain');
  }

  private awaitPoint(): void {
    const point = this.dates.at(-1);
    if (this.toPoint) this.toPoint.cancelled = true;
    if (!point) return;
    this.toPoint = this.waitUntil(
      this.baseOf(this.plan.unit),
      this.origin.plus(point),
      this.statement.at,
      'point',
    );
  }

  /** The whole path of a `$$` variable, which the stages work out at every sample. */
  private glideOf(path: Path, cell: Cell): Glide {
    this.glides ??= new Map();
    const known = this.glides.get(path);
    if (known) return known;
    const stretches = stretchesOf(path.strands[0] ?? [], this.origin.value);
    const glide = { base: this.baseOf(this.plan.unit), owner: this, stretches };
    this.glides.set(path, glide);
    this.onEnd(new GlideEnd(cell, glide));
    return glide;
  }

  private emit(date: number): void {
    const { runtime, statement, receiverKey } = this;
    this.nextStep();
    for (const path of this.plan.paths) {
      const { variable, strands, isTab } = path;
      const numbers = strands.map((points) => valueAt(points, date));
      const value: Value = isTab ? numbers.map(float) : float(numbers[0] ?? 0);
      const cell = variable === undefined ? undefined : runtime.variables.find(variable, this.scope);
      if (cell?.isSignal && !isTab) runtime.audio.sampling(cell, this.glideOf(path, cell));
      if (cell) runtime.assign(cell, value, this);
      else if (statement.receiver && receiverKey !== undefined) {
        runtime.curvesByReceiver.set(receiverKey, { curve: this, value: numbers[0] ?? 0 });
        runtime.messages.send(statement.receiver.name, [...statement.receiver.words, value], this, statement);
      }
    }
    if (statement.attributes.action && this.running) this.launch(statement.attributes.action);
  }
}

/** Leaves a `$$` variable where its curve has brought it. */
export class GlideEnd implements Dependent {
  constructor(
    private readonly cell: Cell,
    private readonly glide: Glide,
  ) {}

  release({ runtime }: Instance): void {
    runtime.audio.stopped(this.cell, this.glide);
  }
}
