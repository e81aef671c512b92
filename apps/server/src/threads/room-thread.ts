import { Worker } from 'node:worker_threads';
import { LIMITS, messageOf } from '@attacca/core';
import { connect, disconnect, type Remote } from '../base/channel.ts';
import type { Clock } from '../base/clock.ts';
import type { Log } from '../base/log.ts';
import { roomHasStopped } from '../base/refusal.ts';
import { type StorePorts, storesAt } from '../documents/start-thread.ts';
import type { JobQueue } from '../jobs/queue.ts';
import type { Main, RoomFigures, RoomSettings, RoomStatus, ThreadFigures, ThreadSetup } from './contract.ts';
import { JobRelay, stateOf } from './job-relay.ts';
import { RoomHost } from './room-host.ts';

/** What the rooms use of the server. */
export interface Surroundings extends Pick<Main, 'send' | 'findNeeds' | 'sendToStandby'> {
  settings: RoomSettings;
  /** The built form of thread.ts and a cluster's `slew`; or a clock that only this thread has, so rooms stay on it. */
  runsOn: { script: URL; slew: Float64Array | undefined } | { clock: Clock };
  openStores(): StorePorts;
  queue: JobQueue;
  log: Log;
  count(counts: ThreadFigures['counts']): void;
}

/** Whoever has a seat on a thread. */
export interface Tenant {
  status?(status: RoomStatus): void;
  /** The thread has died. */
  lost(reason: string): void;
}

const TOLD_TO_HOST = [
  'tell',
  'startStandby',
  'hearOfJob',
  'hearOfQueue',
  'endTrials',
] satisfies (keyof RoomHost)[];

/** A host on this very thread, called as one on another would be. */
const nearby = (host: RoomHost) =>
  new Proxy({} as Remote<RoomHost>, {
    get:
      (_, name: keyof RoomHost) =>
      async (...args: unknown[]) =>
        Reflect.apply(host[name], host, args),
  });

/** The main thread's handle on one thread of rooms. */
export class RoomThread {
  readonly host: Remote<RoomHost>;
  readonly tenants = new Map<number, Tenant>();
  readonly jobs: JobRelay;
  /** As they last were. */
  figures: RoomFigures[] = [];
  hasEnded = false;
  private readonly worker: Worker | undefined;
  private asking: Promise<void> | undefined;
  private unansweredSeconds = 0;

  constructor(
    private readonly around: Surroundings,
    takeNeedsWorkers: () => void,
  ) {
    const { settings, runsOn, queue, log, send, findNeeds, sendToStandby } = around;
    this.jobs = new JobRelay(queue, () => this.host, takeNeedsWorkers);
    const main: Main = {
      ...this.jobs.calls,
      send,
      findNeeds,
      sendToStandby,
      status: (seat, status) => this.tenants.get(seat)?.status?.(status),
      log: (level, fields, message) => log[level](fields, message),
    };
    const stores = around.openStores();
    if ('clock' in runsOn) this.host = nearby(new RoomHost(main, storesAt(stores), settings, runsOn.clock));
    else {
      this.worker = new Worker(runsOn.script, {
        workerData: { settings, stores, slew: runsOn.slew } satisfies ThreadSetup,
        transferList: stores.map(([, port]) => port),
        resourceLimits: { maxOldGenerationSizeMb: LIMITS.roomMegabytes },
      }).on('error', (error: NodeJS.ErrnoException) =>
        this.lose(
          error.code === 'ERR_WORKER_OUT_OF_MEMORY'
            ? 'it ran out of memory'
            : `it failed: ${messageOf(error)}`,
          error,
        ),
      );
      this.host = connect<RoomHost>(this.worker, main, TOLD_TO_HOST);
    }
    void this.host.hearOfQueue(stateOf(queue));
  }

  /** Never rejects. */
  readFigures(): Promise<void> {
    this.asking ??= this.host.figures().then(
      ({ counts, rooms }) => {
        this.around.count(counts);
        [this.figures, this.asking, this.unansweredSeconds] = [rooms, undefined, 0];
      },
      () => {},
    );
    return this.asking;
  }

  /** Call every so many seconds. They are counted, not measured, so a machine that sleeps is no fault. */
  watch(seconds: number): void {
    this.unansweredSeconds += seconds;
    if (this.unansweredSeconds <= LIMITS.roomHangSeconds) void this.readFigures();
    else this.lose(`it did not answer for ${LIMITS.roomHangSeconds} s`);
  }

  async end(reason = 'the server is shutting down'): Promise<void> {
    this.hasEnded = true;
    this.jobs.close();
    if (!this.worker) return;
    disconnect(this.host, roomHasStopped(reason));
    await this.worker.terminate();
  }

  private lose(reason: string, error?: Error): void {
    if (this.hasEnded) return;
    this.around.log.error({ err: error }, `a thread of rooms has ended, since ${reason}`);
    void this.end(reason);
    for (const tenant of [...this.tenants.values()]) tenant.lost(reason);
  }
}
