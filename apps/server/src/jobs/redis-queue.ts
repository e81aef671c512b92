import { randomUUID } from 'node:crypto';
import { type JobOrder, LIMITS, messageOf } from '@attacca/core';
import type { Finished } from '@attacca/jobs';
import { createNodeRedisClient, Queue, QueueEvents } from 'bullmq';
import { systemClock } from '../base/clock.ts';
import type { JobQueue, JobWatcher, Ticket } from './queue.ts';
import { priorityOf, RedisJob } from './redis-job.ts';
import { cancelledKey, channelsOf, HEARTBEAT_MS, OWN_QUEUE } from './redis-names.ts';
import { keepSession, type Session } from './redis-session.ts';

const TICK_MS = 100;
const KEPT_EVENTS = 2000;
const CANCELLED_SECONDS = 3600;
const MISSED_HEARTBEATS = 4;

interface Link {
  session: Session;
  queues: Map<string, Promise<Queue>>;
}

/** Sends jobs to BullMQ. While Redis is away they fail at once. */
export class RedisQueue implements JobQueue {
  fault: string | undefined = 'Redis has not answered yet';
  private link: Link | undefined;
  private readonly jobs = new Map<string, RedisJob>();
  private readonly unsent: RedisJob[] = [];
  private readonly withdrawing = new Set<Promise<void>>();
  private readonly heartbeats = new Map<string, { threads: number; at: number }>();
  private readonly closing = new AbortController();
  private readonly firstAnswer: Promise<void>;
  private readonly kept: Promise<void>;

  /** `onFault` hears when Redis goes, and with no fault when it is there. */
  constructor(
    private readonly url: string,
    onFault: (fault: string | undefined) => void = () => {},
  ) {
    let answered = () => {};
    this.firstAnswer = new Promise((resolve) => (answered = resolve));
    const setFault = (fault: string | undefined) => {
      if (fault !== this.fault && !this.closing.signal.aborted) onFault(fault);
      this.fault = fault;
      answered();
    };
    const open = async (session: Session) => {
      const link = await this.open(session);
      if (session.isLost) return;
      this.link = link;
      setFault(undefined);
    };
    this.kept = keepSession(url, this.closing.signal, open, (error) => {
      this.link = undefined;
      this.heartbeats.clear();
      setFault(error);
      for (const id of this.jobs.keys()) this.end(id, { error });
    });
  }

  get workers(): number {
    const since = systemClock.now() - (MISSED_HEARTBEATS * HEARTBEAT_MS) / 1000;
    for (const [id, { at }] of this.heartbeats) if (at < since) this.heartbeats.delete(id);
    return [...this.heartbeats.values()].reduce((sum, { threads }) => sum + threads, 0);
  }

  submit(order: JobOrder, deadline: number, watcher: JobWatcher): Ticket {
    const job = new RedisJob(randomUUID(), order, deadline, watcher, systemClock.now());
    this.jobs.set(job.id, job);
    // Of the jobs of one instant, a worker that is waiting takes whichever is added first.
    if (this.unsent.push(job) === 1) queueMicrotask(() => this.send());
    return {
      redate: (moved) => this.prioritise(Object.assign(job, { deadline: moved })),
      cancel: () => void (this.jobs.delete(job.id) && this.withdraw(job)),
    };
  }

  warm(): Promise<void> {
    return this.firstAnswer;
  }

  async close(): Promise<void> {
    for (const job of this.jobs.values()) this.withdraw(job);
    await Promise.race([Promise.all(this.withdrawing), this.link?.session.lost]);
    this.closing.abort();
    await this.kept;
  }

  private async open(session: Session): Promise<Link> {
    const link = { session, queues: new Map() };
    const timer = setInterval(() => this.tick(), TICK_MS);
    session.onEnd(() => clearInterval(timer));
    await session.subscribe(channelsOf(this.url).workers, (message) => {
      const [id = '', threads] = message.split(' ');
      this.heartbeats.set(id, { threads: Number(threads) || 0, at: systemClock.now() });
    });
    await this.queueNamed(OWN_QUEUE, link);
    return link;
  }

  private send(): void {
    for (const job of this.unsent.splice(0).sort((a, b) => a.deadline - b.deadline || 0))
      this.add(job).catch((error) => this.end(job.id, { error: messageOf(error) }));
  }

  private async add(job: RedisJob): Promise<void> {
    if (!this.link) throw new Error(this.fault);
    const queue = await this.queueNamed(job.queue, this.link);
    if (!this.jobs.has(job.id)) return;
    job.priority = priorityOf(job.deadline, systemClock.now());
    const options = { jobId: job.id, priority: job.priority, removeOnComplete: true, removeOnFail: true };
    await queue.add(job.order.task ?? 'code', job.order, options);
  }

  private queueNamed(name: string, { session, queues }: Link): Promise<Queue> {
    if (!queues.has(name) && queues.size > LIMITS.taskQueues)
      throw new Error(`a server sends jobs to ${LIMITS.taskQueues} named tasks at most`);
    const queue = queues.get(name) ?? this.openQueue(name, session);
    queues.set(name, queue);
    return queue;
  }

  private async openQueue(name: string, session: Session): Promise<Queue> {
    const connection = createNodeRedisClient(session.client);
    const queue = new Queue(name, { connection, streams: { events: { maxLen: KEPT_EVENTS } } });
    queue.on('error', session.lose);
    session.onEnd(() => queue.close());
    // Reading from a known event on, no answer is missed while the reader is still connecting.
    const [last] = (await session.client.xRevRange(queue.toKey('events'), '+', '-', { COUNT: 1 })) ?? [];
    const events = new QueueEvents(name, { connection, lastEventId: last?.id ?? '0-0' });
    session.onEnd(() => events.close());
    events
      .on('error', session.lose)
      .on('active', ({ jobId }) => this.setStarted(jobId, systemClock.now()))
      .on('stalled', ({ jobId }) => this.setStarted(jobId, undefined))
      .on('progress', ({ jobId, data }) => this.jobs.get(jobId)?.progress(data))
      .on('completed', ({ jobId, returnvalue }) =>
        this.end(jobId, this.jobs.get(jobId)?.read(returnvalue) ?? {}),
      )
      .on('failed', ({ jobId, failedReason = 'it failed' }) =>
        this.end(jobId, { error: failedReason.slice(0, 1000) }),
      );
    await Promise.all([queue.waitUntilReady(), events.waitUntilReady()]);
    return queue;
  }

  private setStarted(id: string, time: number | undefined): void {
    const job = this.jobs.get(id);
    if (!job) return;
    Object.assign(job, { startedAt: time, queuedAt: systemClock.now() });
    if (time !== undefined) job.watcher.started?.();
  }

  private end(id: string, finished: Finished): void {
    const job = this.jobs.get(id);
    this.jobs.delete(id);
    job?.watcher.ended(finished);
  }

  private tick(): void {
    for (const job of this.jobs.values()) {
      const expired = job.expiry(systemClock.now());
      if (!expired) this.prioritise(job);
      else {
        this.withdraw(job);
        this.end(job.id, expired);
      }
    }
  }

  private prioritise(job: RedisJob): void {
    const priority = priorityOf(job.deadline, systemClock.now());
    if (job.startedAt !== undefined || (job.priority ?? priority) === priority) return;
    job.priority = priority;
    void this.withQueue(job, async (queue) => (await queue.getJob(job.id))?.changePriority({ priority }));
  }

  /** A job that is running cannot be removed, so its worker is told to stop. */
  private withdraw(job: RedisJob): void {
    const done = this.withQueue(job, async (queue, { client }) => {
      if (await queue.remove(job.id)) return;
      await client.set(cancelledKey(job.id), '1', { EX: CANCELLED_SECONDS });
      await client.publish(channelsOf(this.url).cancel, job.id);
    });
    this.withdrawing.add(done);
    void done.then(() => void this.withdrawing.delete(done));
  }

  /** For what need not succeed: the job may be gone, or Redis. */
  private async withQueue(
    job: RedisJob,
    work: (queue: Queue, session: Session) => Promise<unknown>,
  ): Promise<void> {
    const { link } = this;
    if (!link || job.priority === undefined) return;
    await link.queues
      .get(job.queue)
      ?.then((queue) => work(queue, link.session))
      .catch(() => {});
  }
}
