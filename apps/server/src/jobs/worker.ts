import { randomUUID } from 'node:crypto';
import { InputError, type JobOrder } from '@attacca/core';
import type { Finished } from '@attacca/jobs';
import { createNodeRedisClient, type Job, Worker } from 'bullmq';
import { shownAddress } from '../base/redis.ts';
import { runOn } from './queue.ts';
import { cancelledKey, channelsOf, HEARTBEAT_MS, OWN_QUEUE } from './redis-names.ts';
import { keepSession, type Session } from './redis-session.ts';
import { defaultThreads, ThreadPool } from './thread-pool.ts';

/** Jobs run on other threads, so the lock is renewed on time and can be short: a dead worker's job is soon taken over. */
const LOCKING = { lockDuration: 1500, lockRenewTime: 500, stalledInterval: 500, maxStalledCount: 2 };

export interface WorkerOptions {
  /** The folder that `npm run build` made. */
  built: URL;
  redis: string;
  /** Default: one fewer than the cores, from 2 to 4. */
  threads?: number | undefined;
  say?(line: string): void;
}

export interface RunningWorker {
  /** Takes no more jobs, finishes those that it has, and stops. */
  close(): Promise<void>;
}

/** Serves the queue of code and built-in tasks. It waits for Redis to come, and to come back. */
export async function startWorker({
  built,
  redis,
  threads = defaultThreads(),
  say,
}: WorkerOptions): Promise<RunningWorker> {
  const pool = new ThreadPool(new URL('job-thread.js', built), threads);
  await pool.warm();
  if (pool.fault) throw new InputError(pool.fault);
  const [id, channels, closing] = [randomUUID(), channelsOf(redis), new AbortController()];
  let drain: (() => Promise<unknown>) | undefined;
  let said: string | undefined;
  const tell = (line: string) => {
    if (line !== said && !closing.signal.aborted) say?.(line);
    said = line;
  };

  async function open(session: Session): Promise<void> {
    const running = new Map<string | undefined, AbortController>();
    const run = async (job: Job<JobOrder>): Promise<Finished> => {
      const cancel = new AbortController();
      if (job.attemptsStarted > 1 && (await session.client.exists(cancelledKey(job.id ?? ''))))
        return { error: 'it was cancelled' };
      running.set(job.id, cancel);
      const progress = (share: number) => void job.updateProgress(share * 100).catch(() => {});
      return runOn(pool, job.data, 0, { signal: cancel.signal, progress }).finally(() =>
        running.delete(job.id),
      );
    };
    await session.subscribe(channels.cancel, (job) => running.get(job)?.abort());
    const connection = createNodeRedisClient(session.client);
    // Its errors are lost locks, or a lost connection that the session sees for itself.
    const worker = new Worker(OWN_QUEUE, run, { connection, concurrency: threads, ...LOCKING }).on(
      'error',
      () => {},
    );
    let offered = threads;
    const beat = () => session.client.publish(channels.workers, `${id} ${offered}`).catch(session.lose);
    const timer = setInterval(beat, HEARTBEAT_MS);
    session.onEnd(() => {
      clearInterval(timer);
      for (const cancel of running.values()) cancel.abort();
      return worker.close(true);
    });
    await worker.waitUntilReady();
    await beat();
    drain = () => {
      offered = 0;
      return Promise.race([beat().then(() => worker.close()), session.lost]);
    };
    if (!session.isLost)
      tell(`the worker is ready, with ${threads} thread(s), for Redis at ${shownAddress(redis)}`);
  }

  const kept = keepSession(redis, closing.signal, open, (fault) => tell(`${fault}; trying again`));
  return {
    async close() {
      await drain?.();
      closing.abort();
      await Promise.all([kept, pool.close()]);
    },
  };
}
