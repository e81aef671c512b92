import { ROUNDING, type Scheduler } from '../../language/run/scheduler.ts';
import { newWait, type Sleeper, type Wait, type Waiter } from '../../language/run/waits.ts';
import type { Action } from '../../plan/action.ts';
import { stepsAt } from '../../plan/item-steps.ts';
import type { Steps } from '../../plan/steps.ts';
import type { ScoreNode } from '../../score/node.ts';
import { type Beats, justAfter, Ratio } from '../../time/ratio.ts';
import { NO_SPAN, type Span, spanOf, type WrittenSpan } from '../../time/span.ts';
import { beatLength, TempoMap } from '../../time/tempo-map.ts';

/** One moment, by the pulse and by the clock. */
export type Dates = Record<Span['unit'], Ratio>;

/** One item that hangs on an event, in one happening of that event. */
export interface CuedItem {
  /** The containers below the event, and last the item. */
  readonly chain: readonly ScoreNode[];
  readonly scheduler: Scheduler;
  readonly running: boolean;
  /** While it is set, what lies in the past is gone through without being played. */
  readonly isEntering: boolean;
  /** False if the item has been stopped for making too many. */
  count(what: 'waits' | 'loops', change: 1 | -1): boolean;
  /** Call before each action that has come due. False if the item is no longer to play. */
  goesOn(): boolean;
  perform(action: Action): void;
  skipped(): void;
}

const START: Beats = Ratio.of(0);
/** Containers start before the actions of their instant, and notes end before anything else. */
const PLACES = { end: -1, container: -0.5, action: 0 };

/** Under a group's own tempo, beats are clock time too. */
export function spanIn(written: WrittenSpan | undefined, { bpm }: ScoreNode): Span {
  const span = spanOf(written);
  return bpm === undefined || span.unit === 'seconds'
    ? span
    : { unit: 'seconds', length: span.length.times(beatLength(bpm)) };
}

const secondsOf = ({ unit, length }: Span, bpm: number) => length.value * (unit === 'seconds' ? 1 : 60 / bpm);

/** The steps of one playing at a steady tempo, dated from its container, and its own start among them. */
function localSteps(node: ScoreNode, passes: readonly number[], bpm: number): { steps: Steps; start: Beats } {
  const tempo = new TempoMap(bpm);
  const start = tempo.after(START, spanOf(node.item.at), node.bpm);
  return { steps: stepsAt({ node, passes, start, origin: START, tempo }), start };
}

/** How long one playing of the chain lasts from where its container starts, in seconds at this tempo. */
export function lengthOf([node, ...inner]: readonly ScoreNode[], bpm: number): number {
  if (!node) return 0;
  if (inner.length === 0) return (localSteps(node, [], bpm).steps.final.value * 60) / bpm;
  const { item } = node;
  const repeats =
    item.type === 'loop' ? ((item.count ?? Infinity) - 1) * secondsOf(spanIn(item.period, node), bpm) : 0;
  return secondsOf(spanIn(item.at, node), bpm) + repeats + lengthOf(inner, bpm);
}

/** What an item's own length is counted in. */
function unitOf(node: ScoreNode): Span['unit'] {
  const { item } = node;
  if (item.type === 'curve') {
    const spans = item.points.map(({ at }) => spanIn(at, node)).filter(({ length }) => length.num > 0);
    return spans.every(({ unit }) => unit === 'seconds') ? 'seconds' : 'beats';
  }
  return spanIn('due' in item ? item.due : 'duration' in item ? item.duration : undefined, node).unit;
}

/**
 * One playing of a cued item, or of a container around it. Each length is waited for in its own unit, so beats
 * keep to the musician and clock time stays clock time.
 */
export class CuedPlaying implements Waiter, Sleeper {
  readonly age: number;
  private began: Dates | undefined;
  private unit: Span['unit'] = 'beats';
  /** A loop's next pass. */
  private pass = 0;
  /** For the item itself: the tempo at which its steps are dated, and the date from which they are still to come. */
  private bpm = 0;
  private from = 0;
  private holdsNote = false;

  constructor(
    private readonly item: CuedItem,
    private readonly depth: number,
    private readonly passes: readonly number[],
  ) {
    this.age = item.scheduler.nextAge();
  }

  get node(): ScoreNode {
    return this.item.chain.at(-1) as ScoreNode;
  }

  /** The end of a note is sent whatever becomes of its item. */
  get running(): boolean {
    return this.item.running || this.holdsNote;
  }

  private get own(): ScoreNode {
    return this.item.chain[this.depth] as ScoreNode;
  }

  /** `origin` is where its container has started. */
  start(origin: Dates, delay = spanIn(this.own.item.at, this.own)): void {
    const isItem = this.own === this.node;
    if (delay.length.num === 0 && !isItem) this.begin(origin);
    else {
      const past = this.waitFor(origin, delay, isItem ? PLACES.action : PLACES.container);
      if (past) this.begin(past);
    }
  }

  wake({ date }: Wait): void {
    const { item, began } = this;
    const { pulse, clock } = item.scheduler.times;
    const now = { beats: pulse, seconds: clock, [this.unit]: date };
    if (!began) this.begin(now);
    else if (this.own === this.node) this.playSteps(began, true);
    else this.goRound(began, now);
    item.count('waits', -1);
  }

  private begin(at: Dates): void {
    const { item, own, depth, passes } = this;
    this.began = at;
    if (own === this.node) {
      this.bpm = own.bpm ?? item.scheduler.times.bpm();
      this.playSteps(at, false);
    } else if (own.item.type !== 'loop') new CuedPlaying(item, depth + 1, passes).start(at);
    else if (own.item.count !== 0 && item.count('loops', 1)) {
      const period = spanIn(own.item.period, own);
      this.pass = item.isEntering ? this.firstPassUnderWay(at, period) : 0;
      const first = this.pass === 0 ? at : this.awaitPass(at);
      if (first) this.goRound(at, first);
    }
  }

  /** The tempo may have been another meanwhile, so it reckons with passes twice as long. */
  private firstPassUnderWay(began: Dates, period: Span): number {
    const { chain, scheduler } = this.item;
    const bpm = scheduler.times.bpm();
    const begun = this.queueOf(period.unit).now().minus(began[period.unit]).over(period.length).value;
    return Math.max(
      0,
      Math.floor(begun - (2 * lengthOf(chain.slice(this.depth + 1), bpm)) / secondsOf(period, bpm)),
    );
  }

  private goRound(began: Dates, first: Dates): void {
    const { item, depth, passes } = this;
    for (let at: Dates | undefined = first; at && item.running; at = this.awaitPass(began))
      new CuedPlaying(item, depth + 1, [...passes, this.pass++]).start(at);
  }

  private awaitPass(began: Dates): Dates | undefined {
    const { own, pass } = this;
    if (own.item.type !== 'loop' || pass >= (own.item.count ?? Infinity))
      return void this.item.count('loops', -1);
    const { unit, length } = spanIn(own.item.period, own);
    return this.waitFor(began, { unit, length: length.repeated(pass) } as Span, PLACES.container);
  }

  /** Plays the steps that are due, and waits for the next. With `isDue`, the first that is left has been waited for. */
  private playSteps(began: Dates, isDue: boolean): void {
    const { item, node, bpm } = this;
    const { steps, start } = localSteps(node, this.passes, bpm);
    const unit = unitOf(node);
    const perBeat: Ratio = unit === 'seconds' ? beatLength(bpm) : Ratio.of(1);
    if (item.isEntering) {
      const elapsed = this.queueOf(unit).now().minus(began[unit]).over(perBeat);
      this.from = justAfter(start.plus(elapsed as Beats).value);
      item.skipped();
    } else if (!this.holdsNote && !item.goesOn()) return;
    let due = isDue ? undefined : start.value;
    for (const action of steps.between(this.from, Infinity)) {
      due ??= action.beat.value;
      if (action.beat.value > due) {
        this.from = action.beat.value;
        const length = action.beat.minus(start).times(perBeat);
        this.enqueue(
          unit,
          began[unit].plus(length),
          action.effect.kind === 'note-off' ? PLACES.end : PLACES.action,
        );
        return;
      }
      this.holdsNote = action.effect.kind === 'note-on';
      item.perform(action);
    }
  }

  /** Returns the moment instead of waiting for it, if the item is entering and it is past. */
  private waitFor(origin: Dates, span: Span, place: number): Dates | undefined {
    const { unit, length } = span.length.num === 0 ? NO_SPAN : span;
    const date = origin[unit].plus(length);
    const elapsed = this.queueOf(unit).now().minus(origin[unit]);
    if (!this.item.isEntering || length.value > elapsed.value) return void this.enqueue(unit, date, place);
    const other = unit === 'beats' ? 'seconds' : 'beats';
    const share = length.num === 0 ? length : length.over(elapsed);
    const between = origin[other].plus(this.queueOf(other).now().minus(origin[other]).times(share));
    return { ...origin, [unit]: date, [other]: between };
  }

  private enqueue(unit: Span['unit'], date: Ratio, place: number): void {
    const [queue, wait] = [this.queueOf(unit), newWait(this, place, date, this)];
    this.unit = unit;
    this.item.count('waits', 1);
    if (date.value <= queue.now().value + ROUNDING) this.item.scheduler.makeReady(wait);
    else queue.add(wait);
  }

  private queueOf(unit: Span['unit']) {
    const { byClock, byPulse } = this.item.scheduler;
    return unit === 'seconds' ? byClock : byPulse;
  }
}
