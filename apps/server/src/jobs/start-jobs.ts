import type { Log } from '../base/log.ts';
import { Chores } from './chores.ts';
import type { JobQueue } from './queue.ts';
import { defaultThreads, ThreadPool } from './thread-pool.ts';

export interface Jobs {
  queue: JobQueue;
  chores: Chores;
  close(): Promise<void>;
}

interface JobsOptions {
  built: URL;
  redis?: string | undefined;
  threads?: number | undefined;
}

/** BullMQ is loaded only where it is used. With Redis, the server runs computes only if it is given `threads`. */
export async function startJobs({ built, redis, threads }: JobsOptions, log: Log): Promise<Jobs> {
  const chores = new Chores(new URL('chore-thread.js', built));
  const parts: { close(): Promise<void> }[] = [chores];
  let queue: JobQueue;
  if (redis === undefined)
    queue = new ThreadPool(new URL('job-thread.js', built), threads ?? defaultThreads());
  else {
    const { RedisQueue } = await import('./redis-queue.ts');
    queue = new RedisQueue(redis, (fault) =>
      fault
        ? log.warn({}, `jobs fail, and their fallbacks play: ${fault}`)
        : log.info({}, 'jobs go to Redis'),
    );
    if (threads) parts.push(await (await import('./worker.ts')).startWorker({ built, redis, threads }));
    await queue.warm();
  }
  const close = async () => {
    await queue.close();
    await Promise.all(parts.map((part) => part.close()));
  };
  return { queue, chores, close };
}
