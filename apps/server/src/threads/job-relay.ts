import type { Remote } from '../base/channel.ts';
import type { JobQueue, Ticket } from '../jobs/queue.ts';
import type { Main, QueueState } from './contract.ts';
import type { RoomHost } from './room-host.ts';

export const stateOf = ({ workers, fault }: JobQueue): QueueState => ({ workers, fault });

/** Puts the jobs of one thread's rooms in the server's queue, and tells that thread what becomes of them. */
export class JobRelay {
  private readonly tickets = new Map<number, Ticket & { deadline: number }>();

  /** `takeNeedsWorkers` is called for each job that has a deadline. */
  constructor(
    private readonly queue: JobQueue,
    private readonly host: () => Pick<Remote<RoomHost>, 'hearOfJob'>,
    private readonly takeNeedsWorkers: () => void,
  ) {}

  /** Whether a trial or a preview is under way. */
  get hasTrials(): boolean {
    return [...this.tickets.values()].some(({ deadline }) => deadline === Infinity);
  }

  readonly calls: Pick<Main, 'submitJob' | 'redateJob' | 'cancelJob' | 'warmJobs'> = {
    submitJob: (number, order, deadline) => {
      const { queue, host, tickets } = this;
      if (deadline < Infinity) this.takeNeedsWorkers();
      const ticket = queue.submit(order, deadline, {
        started: () => void host().hearOfJob(number, { started: true }),
        progress: (progress) => void host().hearOfJob(number, { progress }),
        ended: (ended) => {
          tickets.delete(number);
          void host().hearOfJob(number, { ended, queue: stateOf(queue) });
        },
      });
      tickets.set(number, { ...ticket, deadline });
    },
    redateJob: (number, deadline) => this.tickets.get(number)?.redate(deadline),
    cancelJob: (number) => {
      this.tickets.get(number)?.cancel();
      this.tickets.delete(number);
    },
    warmJobs: () => this.queue.warm().then(() => stateOf(this.queue)),
  };

  close(): void {
    for (const number of this.tickets.keys()) this.calls.cancelJob(number);
  }
}
