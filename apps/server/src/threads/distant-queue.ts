import type { JobOrder } from '@attacca/core';
import type { JobQueue, JobWatcher, Ticket } from '../jobs/queue.ts';
import type { JobNews, Main, QueueState } from './contract.ts';

/** The server's job queue, as a thread of rooms sees it. */
export class DistantQueue implements JobQueue {
  state: QueueState = { workers: 0, fault: undefined };
  private readonly watchers = new Map<number, JobWatcher>();
  private tickets = 0;

  constructor(private readonly main: Pick<Main, 'submitJob' | 'redateJob' | 'cancelJob' | 'warmJobs'>) {}

  get workers(): number {
    return this.state.workers;
  }

  get fault(): string | undefined {
    return this.state.fault;
  }

  submit(order: JobOrder, deadline: number, watcher: JobWatcher): Ticket {
    const ticket = ++this.tickets;
    this.watchers.set(ticket, watcher);
    this.main.submitJob(ticket, order, deadline);
    return {
      redate: (moved) => this.main.redateJob(ticket, moved),
      cancel: () => void (this.watchers.delete(ticket) && this.main.cancelJob(ticket)),
    };
  }

  hear(ticket: number, news: JobNews): void {
    const watcher = this.watchers.get(ticket);
    if ('started' in news) watcher?.started?.();
    else if ('progress' in news) watcher?.progress?.(news.progress);
    else {
      this.state = news.queue;
      this.watchers.delete(ticket);
      watcher?.ended(news.ended);
    }
  }

  async warm(): Promise<void> {
    this.state = await this.main.warmJobs();
  }

  /** The queue is the main thread's to close. */
  async close(): Promise<void> {}
}
