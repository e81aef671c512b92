import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RoomFigures } from './contract.ts';
import { stateOf } from './job-relay.ts';
import { RoomThread, type Surroundings, type Tenant } from './room-thread.ts';

const WATCH_SECONDS = 5;
const QUEUE_SECONDS = 0.1;
/** A spare thread is started this long after the last was taken, when its room has had the cores to load with. */
const SPARE_SECONDS = 3;
/** Metrics do not wait longer than this for a room that is busy. */
const FIGURES_MS = 250;

/** A place on a thread, for one room or standby. */
export interface Seat {
  readonly number: number;
  readonly thread: RoomThread;
  /** Call when its room has left. */
  release(): void;
}

/** Gives each room a thread of its own, so that none is heard in another. Beyond the `most`, rooms share. */
export class RoomThreads {
  private threads: RoomThread[] = [];
  private readonly most: number;
  private readonly timers: NodeJS.Timeout[];
  private spareTimer: NodeJS.Timeout | undefined;
  private toldOfQueue = '';
  private seats = 0;

  constructor(
    private readonly around: Surroundings,
    most = Math.max(16, 4 * availableParallelism()),
  ) {
    this.most = 'clock' in around.runsOn ? 1 : most;
    const every = (seconds: number, work: () => void) => setInterval(work, 1000 * seconds).unref();
    this.timers = [
      every(WATCH_SECONDS, () => {
        for (const thread of this.alive()) thread.watch(WATCH_SECONDS);
      }),
      every(QUEUE_SECONDS, () => this.tellOfQueue()),
    ];
    this.emptiest();
  }

  get hasTrials(): boolean {
    return this.alive().some(({ jobs }) => jobs.hasTrials);
  }

  take(tenant: Tenant): Seat {
    const [thread, number] = [this.emptiest(), ++this.seats];
    thread.tenants.set(number, tenant);
    this.tellOfQueue();
    clearTimeout(this.spareTimer);
    this.spareTimer = setTimeout(() => this.emptiest(), 1000 * SPARE_SECONDS).unref();
    return {
      number,
      thread,
      release: () => void (thread.tenants.delete(number) && this.retireIfSpare(thread)),
    };
  }

  async figures(): Promise<RoomFigures[]> {
    const read = Promise.all(this.alive().map((thread) => thread.readFigures()));
    await Promise.race([read, sleep(FIGURES_MS, undefined, { ref: false })]);
    return this.alive().flatMap(({ figures }) => figures);
  }

  async close(): Promise<void> {
    for (const timer of [...this.timers, this.spareTimer]) clearTimeout(timer);
    await Promise.all(this.alive().map((thread) => thread.end()));
  }

  private alive(): RoomThread[] {
    this.threads = this.threads.filter(({ hasEnded }) => !hasEnded);
    return this.threads;
  }

  private emptiest(): RoomThread {
    const [best] = this.alive().toSorted((a, b) => a.tenants.size - b.tenants.size);
    if (best && (best.tenants.size === 0 || this.threads.length >= this.most)) return best;
    const thread: RoomThread = new RoomThread(this.around, () => {
      for (const other of this.alive())
        if (other !== thread && other.jobs.hasTrials) void other.host.endTrials();
    });
    this.threads.push(thread);
    return thread;
  }

  private async retireIfSpare(thread: RoomThread): Promise<void> {
    await thread.readFigures();
    const empty = this.alive().filter(({ tenants }) => tenants.size === 0);
    if (empty.length > 1 && empty.includes(thread)) await thread.end();
  }

  private tellOfQueue(): void {
    const state = stateOf(this.around.queue);
    if (JSON.stringify(state) === this.toldOfQueue) return;
    this.toldOfQueue = JSON.stringify(state);
    for (const { host } of this.alive()) void host.hearOfQueue(state);
  }
}
