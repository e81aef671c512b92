import { LIMITS } from '../score/limits.ts';
import type { Seconds } from '../time/ratio.ts';
import type { Job, JobOrder, Outcome } from './job.ts';

export type JobRunner = (order: JobOrder) => Outcome;

export interface JobHost {
  readonly now: Seconds;
  readonly lap: number;
  /** A job has begun, moved or ended. */
  jobChanged(job: Job): void;
}

/** Whatever has begun a job. */
export interface JobOwner {
  receive(job: Job, outcome: Outcome): void;
}

/** The jobs of a take that await their outcome. The engine runs none itself: its outlet is told of them. */
export class JobBook {
  private readonly waiting = new Map<string, { job: Job; owner: JobOwner }>();
  private serial = 0;
  private begunAt = { time: -1, count: 0 };

  constructor(private readonly take: JobHost) {}

  get open(): Job[] {
    return Array.from(this.waiting.values(), ({ job }) => job);
  }

  /** Why no job can begin now, if none can. */
  refusal(): string | undefined {
    const time = this.take.now.value;
    if (this.begunAt.time !== time) this.begunAt = { time, count: 0 };
    if (++this.begunAt.count > LIMITS.openJobs)
      return `${LIMITS.openJobs} jobs may begin in one instant at most`;
    return this.waiting.size >= LIMITS.openJobs
      ? `${LIMITS.openJobs} jobs may be under way at once at most`
      : undefined;
  }

  begin(fields: Omit<Job, 'id' | 'state' | 'late'>, owner: JobOwner): Job {
    const job: Job = { ...fields, id: `${this.take.lap}.${++this.serial}`, state: 'open', late: false };
    this.waiting.set(job.id, { job, owner });
    this.changed(job);
    return job;
  }

  /** An outcome for a job that has ended, or that was never begun, is ignored. */
  settle(id: string, outcome: Outcome): void {
    const entry = this.waiting.get(id);
    this.waiting.delete(id);
    entry?.owner.receive(entry.job, outcome);
    if (entry) this.changed(entry.job);
  }

  giveUp(job: Job, state: 'skipped' | 'cancelled'): void {
    if (!this.waiting.delete(job.id)) return;
    job.state = state;
    this.changed(job);
  }

  changed(job: Job): void {
    this.take.jobChanged(job);
  }

  endTake(): void {
    this.serial = 0;
    this.begunAt = { time: -1, count: 0 };
  }
}
