import {
  type Engine,
  InputError,
  type ItemOf,
  isBuiltInTask,
  type Problem,
  quote,
  readResult,
  type ScoreNode,
  seenBy,
  type Work,
} from '@attacca/core';
import type { Lead, Preview } from '@attacca/protocol';
import type { Clock } from '../../base/clock.ts';
import { type JobQueue, runOn } from '../../jobs/queue.ts';
import { type Durations, workKey } from './durations.ts';
import { leadsOf, leadWarning } from './leads.ts';

type ComputeNode = ScoreNode<ItemOf<'compute'>>;

/** An edit that is still being made is not tried. */
const SETTLE_SECONDS = 0.3;
const NO_WORKER_SECONDS = 1;

export interface TrialOptions {
  clock: Clock;
  queue: JobQueue;
  durations: Durations;
  trials: Set<AbortController>;
  engine: Engine;
  changed(): void;
}

/** Finds out before playing whether a score's computes will fail or be late, by trying each once while it is stopped. */
export class ComputeTrials {
  leads: Lead[] = [];
  /** Resolves when the workers that the score needs are ready. */
  warmed = Promise.resolve();
  private readonly computes = new Map<string, { key: string; tried: boolean; fault?: Problem }>();
  private trying: AbortController | undefined;
  private cancelTimer: (() => void) | undefined;
  private closed = false;

  constructor(private readonly options: TrialOptions) {}

  get problems(): Problem[] {
    const { queue } = this.options;
    const isAwaited = ({ item }: Lead) => {
      const { onLate = 'skip', due = 0 } = this.node(item)?.item ?? {};
      return onLate !== 'skip' && due === 0;
    };
    const idle =
      queue.fault ??
      (queue.workers === 0 ? 'no worker is there to run jobs: start "attacca worker"' : undefined);
    return [
      ...(idle && this.nodes().some(isOurs) ? [{ severity: 'warning' as const, message: idle }] : []),
      ...[...this.computes.values()].flatMap(({ fault }) => fault ?? []),
      ...this.leads.filter((lead) => !lead.inTime && !isAwaited(lead)).map(leadWarning),
    ];
  }

  /** `ids` are the items that an edit named. */
  edited(ids: readonly string[]): void {
    const { engine, queue } = this.options;
    const before = this.computes.size;
    let touched = false;
    for (const id of ids) {
      const item = engine.planner.score.node(id)?.item;
      const key = item?.type === 'compute' ? workKey(item) : undefined;
      if (key || (item?.type === 'script' && item.source.includes('compute'))) this.warmed = queue.warm();
      touched ||= key !== undefined || this.computes.has(id);
      if (key === undefined) this.computes.delete(id);
      else if (this.computes.get(id)?.key !== key || this.computes.get(id)?.fault)
        this.computes.set(id, { key, tried: false });
    }
    if (touched || (before > 0 && engine.state === 'stopped')) this.reviewSoon();
  }

  /** The workers belong to the take while one runs. */
  transportChanged(): void {
    if (this.options.engine.state !== 'stopped') this.trying?.abort();
    else if (this.computes.size > 0) this.reviewSoon();
  }

  /** Runs some work as the item `id` would, after all that has a deadline, and plays nothing. */
  async preview(work: Work, id: string, signal?: AbortSignal): Promise<Preview> {
    const { engine, queue, durations } = this.options;
    const order = engine.trialOrder(work, id);
    let startedAt: number | undefined;
    const started = () => {
      startedAt = performance.now();
    };
    const { value, timedOut, logs = [], ...rest } = await runOn(queue, order, Infinity, { signal, started });
    const ms = rest.ms ?? (startedAt === undefined ? 0 : performance.now() - startedAt);
    if (rest.error !== undefined) return { ...rest, ms, logs };
    durations.learn(workKey(work), ms);
    if (this.computes.get(id)?.key === workKey(work)) this.reviewSoon();
    try {
      const result = readResult(value);
      return { items: result.items, ...(result.value !== result.items && { value: result.value }), ms, logs };
    } catch (error) {
      if (error instanceof InputError) return { error: error.message, value, ms, logs };
      throw error;
    }
  }

  close(): void {
    this.closed = true;
    this.cancelTimer?.();
    this.trying?.abort();
  }

  private node(id: string): ComputeNode | undefined {
    const node = this.options.engine.planner.score.node(id);
    return node?.item.type === 'compute' && !node.muted ? (node as ComputeNode) : undefined;
  }

  private nodes(): ComputeNode[] {
    return [...this.computes.keys()].flatMap((id) => this.node(id) ?? []);
  }

  private reviewSoon(seconds = SETTLE_SECONDS): void {
    if (this.closed) return;
    this.cancelTimer?.();
    this.cancelTimer = this.options.clock.after(seconds, () => this.review());
  }

  private review(): void {
    const { engine, queue, durations, changed } = this.options;
    const measured = this.nodes().flatMap((node) => {
      const known = durations.of(this.computes.get(node.id)?.key ?? '');
      return known ? { node, ...known } : [];
    });
    this.leads = leadsOf(measured, engine.planner, queue.workers);
    changed();
    if (engine.state !== 'stopped' || this.trying) return;
    if (queue.workers > 0) void this.tryAll();
    else if (this.computes.size > 0) this.reviewSoon(NO_WORKER_SECONDS);
  }

  /** Someone's own task may have effects of its own, so it runs only when asked. */
  private async tryAll(): Promise<void> {
    const untried = this.nodes().filter((node) => isOurs(node) && !this.computes.get(node.id)?.tried);
    if (untried.length === 0) return;
    this.trying = new AbortController();
    const { signal } = this.trying;
    this.options.trials.add(this.trying);
    for (const { id } of untried) {
      const [entry, node] = [this.computes.get(id), this.node(id)];
      if (!entry || !node) continue;
      const { error, line, column } = await this.preview(node.item, id, signal).catch(
        (refusal: Error): Partial<Preview> => ({ error: refusal.message }),
      );
      if (signal.aborted || this.options.queue.fault) break;
      entry.tried = true;
      const { variables, played } = seenBy(node.item);
      // Before a take there are no variables and no playing to see, which excuses all but bad syntax.
      if (error === undefined || ((variables || played) && !error.startsWith('SyntaxError'))) continue;
      entry.fault = {
        severity: 'warning',
        item: id,
        line,
        column,
        message: `compute ${quote(id)} failed when it was tried: ${error}`,
      };
    }
    this.options.trials.delete(this.trying);
    this.trying = undefined;
    this.reviewSoon();
  }
}

const isOurs = ({ item: { task } }: ComputeNode) => task === undefined || isBuiltInTask(task);
