import { type Job, type Problem, prepareResult, writeBeats } from '@attacca/core';
import type { Finished } from '@attacca/jobs';
import type { JobReport, JobsReport } from '@attacca/protocol';
import type { Clock } from '../../base/clock.ts';
import { runInSlices, runSlice } from '../../base/slices.ts';
import type { JobQueue, Ticket } from '../../jobs/queue.ts';
import type { Player } from '../../playing/player.ts';
import { ComputeTrials } from './compute-trials.ts';
import { type Durations, workKey } from './durations.ts';

/** Ended jobs that are still listed. */
const KEPT = 100;
/** A deadline that has moved by less is left as it is. */
const REDATE_SECONDS = 0.01;

export interface JobServices {
  queue: JobQueue;
  durations: Durations;
  /** Those under way on this thread. They give way to the job of a take. */
  trials: Set<AbortController>;
  count?(state: Job['state']): void;
}

interface Entry {
  job: Job;
  ticket?: Ticket | undefined;
  deadline: number;
  startedAt?: number;
  progress?: number;
  ms?: number;
  logs?: string[] | undefined;
  /** What played for it. The engine lets go of that at a stop, and it can still be kept then. */
  plays?: Job['plays'];
}

/** Runs the jobs that a room's engine has open, and gives it their outcomes as logged calls. */
export class RoomJobs {
  readonly trials: ComputeTrials;
  /** Other work of the room, such as an import. */
  private chores: JobReport[] = [];
  private readonly entries = new Map<string, Entry>();
  private readonly touched = new Set<Job>();
  private wasStopped = true;
  private isClosed = false;

  constructor(
    private readonly clock: Clock,
    private readonly player: Player,
    private readonly services: JobServices,
    private readonly tell: { jobs(): void; problems(): void; crashed(error: unknown): void },
  ) {
    const { engine } = player;
    const changed = () => {
      tell.jobs();
      tell.problems();
    };
    this.trials = new ComputeTrials({ ...services, clock, engine, changed });
  }

  get problems(): Problem[] {
    return this.trials.problems;
  }

  /** A job has begun, moved or ended. It is dealt with once the engine has run. */
  touch(job: Job): void {
    this.touched.add(job);
  }

  /** Call whenever the engine has run. */
  ran(): void {
    const { engine } = this.player;
    const isStopped = engine.state === 'stopped';
    if (isStopped !== this.wasStopped) {
      if (!isStopped) this.entries.clear();
      this.trials.transportChanged();
      this.tell.jobs();
    }
    this.wasStopped = isStopped;
    for (const job of this.touched) this.update(job, isStopped);
    for (const job of engine.openJobs) this.redate(job);
    if (this.touched.size > 0) this.tell.jobs();
    this.touched.clear();
  }

  /** Of this take or, once it has stopped, of the last. */
  report(): JobsReport {
    const { workers, fault } = this.services.queue;
    const jobs = [...this.chores, ...Array.from(this.entries.values(), reportOf)];
    return { workers, fault, jobs, leads: this.trials.leads };
  }

  detail(id: string): (JobReport & { items: unknown[]; logs: string[] }) | undefined {
    const entry = this.entries.get(id);
    return entry && { ...reportOf(entry), items: entry.plays?.items ?? [], logs: entry.logs ?? [] };
  }

  setChores(chores: JobReport[]): void {
    this.chores = chores;
    this.tell.jobs();
  }

  close(): void {
    this.isClosed = true;
    this.trials.close();
    for (const { ticket } of this.entries.values()) ticket?.cancel();
  }

  private update(job: Job, isStopped: boolean): void {
    const known = this.entries.get(job.id);
    const entry = known ?? { job, deadline: this.deadlineOf(job) };
    this.entries.set(job.id, entry);
    if (!isStopped) entry.plays = job.plays;
    if (job.state === 'open') entry.ticket ??= this.submit(entry);
    else if (entry.ticket || !known) this.retire(entry);
  }

  private submit(entry: Entry): Ticket {
    for (const trial of this.services.trials) trial.abort();
    return this.services.queue.submit(entry.job.order, entry.deadline, {
      started: () => {
        entry.startedAt = this.clock.now();
        this.tell.jobs();
      },
      progress: (share) => {
        entry.progress = share;
        this.tell.jobs();
      },
      ended: (finished) => {
        // A large result is checked in slices first, while the room plays on.
        const checking = prepareResult(finished.value);
        if (runSlice(checking).done) this.settle(entry, finished);
        else void runInSlices(checking).then(() => this.isClosed || this.settle(entry, finished));
      },
    });
  }

  private settle(entry: Entry, { ms, logs, timedOut, ...outcome }: Finished): void {
    const { job } = entry;
    Object.assign(entry, { logs, ms: ms ?? this.runningMs(entry) });
    if (outcome.error === undefined) this.services.durations.learn(workKey(job.order), entry.ms ?? 0);
    try {
      // Going to the line may pass its deadline, which ends it.
      this.player.atLine(
        () =>
          job.state === 'open' && this.player.call({ call: 'job', job: job.id, gradual: true, ...outcome }),
      );
    } catch (error) {
      this.tell.crashed(error);
    }
  }

  private retire(entry: Entry): void {
    const { job, ticket } = entry;
    ticket?.cancel();
    entry.ticket = undefined;
    if (job.state === 'skipped' && entry.startedAt !== undefined)
      this.services.durations.learn(workKey(job.order), this.runningMs(entry), true);
    if (ticket || job.state === 'failed') this.services.count?.(job.state);
    const ended = [...this.entries.values()].filter((each) => each.job.state !== 'open' && !each.ticket);
    for (const old of ended.slice(0, -KEPT)) this.entries.delete(old.job.id);
  }

  private redate(job: Job): void {
    const entry = this.entries.get(job.id);
    const deadline = job.due && this.deadlineOf(job);
    if (!entry || !deadline || Math.abs(deadline - entry.deadline) < REDATE_SECONDS) return;
    entry.deadline = deadline;
    entry.ticket?.redate(deadline);
  }

  /** When the commit line will come to its date. A script's job has none, and is given until its timeout. */
  private deadlineOf({ due, order }: Job): number {
    const { timeMap, now } = this.player.engine;
    return this.clock.now() + (due ? timeMap.timeAt(due).value - now.value : order.timeoutMs / 1000);
  }

  private runningMs({ startedAt }: Entry): number {
    return startedAt === undefined ? 0 : (this.clock.now() - startedAt) * 1000;
  }
}

function reportOf({ job, startedAt, progress, ms, plays }: Entry): JobReport {
  const { id, item, order, state, late, start, due, fault } = job;
  return {
    id,
    item,
    task: order.task ?? 'code',
    state: state !== 'open' ? state : startedAt === undefined ? 'queued' : 'running',
    late,
    start: start.value,
    due: due?.value,
    progress,
    ms: ms && Math.round(ms * 10) / 10,
    ...fault,
    from: plays && writeBeats(plays.from),
  };
}
