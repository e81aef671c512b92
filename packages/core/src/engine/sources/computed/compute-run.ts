import type { Job, Outcome } from '../../../compute/job.ts';
import type { JobOwner } from '../../../compute/job-book.ts';
import { orderFor } from '../../../compute/order.ts';
import { causeNamed } from '../../../language/run/cause.ts';
import { readResult } from '../../../score/computed-items.ts';
import type { ItemOf } from '../../../score/items.ts';
import type { ScoreNode } from '../../../score/node.ts';
import { InputError, quote } from '../../../score/problem.ts';
import type { ItemJson } from '../../../score/score-json.ts';
import { type Beats, later, Ratio } from '../../../time/ratio.ts';
import { setVariable } from '../variables.ts';
import type { ComputeContext } from './host.ts';
import type { TakeGroup } from './take-items.ts';

export type ComputeNode = ScoreNode<ItemOf<'compute'>>;

export interface Dates {
  start: Beats;
  due: Beats;
}

/** One run of a compute item: its job, and what its policy makes of the outcome. */
export class ComputeRun implements JobOwner {
  job: Job | undefined;
  group: TakeGroup | undefined;
  /** What it has given its `variable`. */
  value: unknown;
  /** The pulse at which it was due, once it has been. */
  dueAt: Beats | undefined;

  /**
   * A `loose` playing hangs on an event in follow mode, so its dates are guesses. A `chased` one was due before
   * the place that was sought, and joins whatever its policy.
   */
  constructor(
    private readonly context: ComputeContext,
    public node: ComputeNode,
    public passes: readonly number[],
    public dates: Dates,
    readonly origin: { source: string; seed: number; loose: boolean; chased: boolean },
  ) {}

  get isOpen(): boolean {
    return this.job?.state === 'open';
  }

  /** Starts its job, in place of any earlier one. */
  run(): void {
    const { host, book } = this.context;
    const view = this.context.view();
    const { seed, source } = this.origin;
    const when = { seed, beat: this.dates.due.value, tempo: this.node.bpm ?? host.performance.time.bpm() };
    this.drop();
    const blind = { ...this.node.item, task: undefined, sees: undefined };
    const made = attempt(() => orderFor(this.node.item, when, view));
    const order = made.value ?? orderFor(blind, when, view);
    const error = made.error ?? book.refusal();
    const job = book.begin({ item: source, order, ...this.dates }, this);
    this.job = job;
    if (error !== undefined) book.settle(job.id, { error });
    else if (host.runJob) book.settle(job.id, host.runJob(order));
    else if (this.dueAt) this.overdue(job);
  }

  /** Its date has come. */
  fallDue(): void {
    const { host, items } = this.context;
    if (this.dueAt) return;
    this.dueAt = host.performance.time.pulse;
    if (this.job && this.isOpen) this.overdue(this.job);
    else if (this.group && this.origin.loose) items.launch(this.group, this.dueAt);
  }

  /** The item has moved, and takes its deadline or its result along. */
  move(dates: Dates): void {
    const { host, book, items } = this.context;
    const { job, group } = this;
    const shift = dates.due.minus(this.dates.due);
    this.dates = dates;
    if (!job) return;
    Object.assign(job, dates);
    if (dates.due.value > host.position.value) this.dueAt = undefined;
    if (this.isOpen) job.late &&= this.dueAt !== undefined;
    if (job.plays) job.plays = { ...job.plays, from: later(Ratio.of(0), job.plays.from.plus(shift)) };
    if (job.plays && group) items.move(group, this.node, job.plays.from);
    book.changed(job);
  }

  /** Cancels its job, and takes its result out of the take. */
  drop(unheard = false): void {
    const { book, items } = this.context;
    const { job, group } = this;
    [this.job, this.group] = [undefined, undefined];
    if (job) book.giveUp(job, 'cancelled');
    if (group) items.remove(group, unheard);
    if (job?.plays) book.changed(Object.assign(job, { plays: undefined }));
  }

  /** Gives its `variable` the result. */
  setVariable(cause: string): void {
    const { variable } = this.node.item;
    const { runtime } = this.context.host.performance;
    if (variable !== undefined) setVariable(runtime, variable, { value: this.value }, causeNamed(cause));
  }

  private overdue(job: Job): void {
    const { book } = this.context;
    if (this.origin.chased) return;
    const { onLate = 'skip', fallback = [] } = this.node.item;
    job.late = true;
    book.changed(job);
    if (onLate !== 'skip') return;
    book.giveUp(job, 'skipped');
    this.report('warning', { error: 'the result was not in time' });
    attempt(() => this.play(job, fallback as ItemJson[], 'wait'));
  }

  receive(job: Job, { value: returned, ...fault }: Outcome): void {
    const { fallback = [], onLate = 'skip' } = this.node.item;
    const policy = this.origin.chased ? 'join' : onLate;
    job.state = 'done';
    const { value, error } = attempt(() => {
      if (fault.error !== undefined) throw new InputError(fault.error);
      const result = readResult(returned);
      this.play(job, result.items, policy);
      return result.value;
    });
    if (error === undefined) {
      this.value = value;
      this.context.host.performance.scheduler.instant++;
      this.setVariable(`job ${job.id}`);
      return;
    }
    job.state = 'failed';
    job.fault = { ...fault, error };
    this.report(fallback.length > 0 ? 'warning' : 'error', job.fault);
    attempt(() => this.play(job, fallback as ItemJson[], policy));
  }

  private play(job: Job, played: ItemJson[], policy: string): void {
    const { host, items } = this.context;
    const { dueAt, dates, origin } = this;
    if (played.length === 0) return;
    const waited = dueAt !== undefined && policy === 'wait';
    const from = waited ? later(dates.due, host.position) : dates.due;
    job.plays = { from, items: played };
    this.group = items.add(played, origin.source, this.node, origin.loose ? 'loose' : from);
    if (origin.loose && dueAt) items.launch(this.group, waited ? host.performance.time.pulse : dueAt);
  }

  private report(severity: 'error' | 'warning', { error, line, column }: Omit<Outcome, 'value'>): void {
    const { id, item } = this.node;
    const message = `compute ${quote(this.origin.source)}: ${error}; ${item.fallback?.length ? 'the fallback plays' : 'nothing plays'}`;
    const place = line &&
      id === this.origin.source && { line, column, excerpt: item.code?.split('\n')[line - 1] };
    this.context.host.report({ severity, message, item: this.origin.source, ...place });
  }
}

function attempt<Value>(work: () => Value): { value?: Value; error?: string } {
  try {
    return { value: work() };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { error: error.message };
  }
}
