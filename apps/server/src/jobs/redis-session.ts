import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@attacca/core';
import { RECONNECT_MS, type RedisClient, redisClient, shownAddress } from '../base/redis.ts';

const PING_MS = 500;
/** Pings in a row. They are counted, and not timed, so that a stall of our own is not blamed on Redis. */
const MOST_UNANSWERED = 4;

/** One unbroken connection to Redis, with all that is built on it. */
export class Session {
  readonly client: RedisClient;
  /** Resolves with the reason. */
  readonly lost: Promise<string>;
  isLost = false;
  lose: (reason: unknown) => void = () => {};
  private readonly clients: RedisClient[] = [];
  private readonly closers: (() => unknown)[] = [];

  constructor(private readonly url: string) {
    this.lost = new Promise((resolve) => {
      this.lose = (reason) => {
        this.isLost = true;
        resolve(messageOf(reason) || 'the connection was refused');
      };
    });
    this.client = this.another();
  }

  async connect(): Promise<void> {
    let unanswered = 0;
    const timer = setInterval(() => {
      if (++unanswered > MOST_UNANSWERED) this.lose('it does not answer');
      else if (this.client.isReady) this.client.ping().then(() => (unanswered = 0), this.lose);
    }, PING_MS);
    this.onEnd(() => clearInterval(timer));
    await this.client.connect();
  }

  async subscribe(channel: string, listener: (message: string) => void): Promise<void> {
    await (await this.another().connect()).subscribe(channel, listener);
  }

  onEnd(close: () => unknown): void {
    if (this.isLost) void attempt(close);
    else this.closers.push(close);
  }

  end(): void {
    for (const close of this.closers.splice(0)) void attempt(close);
    for (const client of this.clients) if (client.isOpen) client.destroy();
  }

  /** BullMQ duplicates a client for each blocking read, and those must end with the session too. */
  private another(): RedisClient {
    const client = redisClient(this.url, { reconnects: false });
    const connect = client.connect.bind(client);
    this.clients.push(client.on('error', (error) => this.lose(error)));
    return Object.assign(client, {
      duplicate: () => this.another(),
      connect: async () => {
        if (!this.isLost) await connect();
        if (!this.isLost) return client;
        if (client.isOpen) client.destroy();
        throw new Error('Connection is closed.');
      },
    });
  }
}

async function attempt(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch {
    // What is closed after its connection has gone may complain of that.
  }
}

/**
 * Keeps a session with Redis until `signal` aborts. After a loss everything is built afresh by `open`, which is
 * surer than to trust each queue and worker to recover by itself.
 */
export async function keepSession(
  url: string,
  signal: AbortSignal,
  open: (session: Session) => Promise<void>,
  onLost: (fault: string) => void,
): Promise<void> {
  while (!signal.aborted) {
    const session = new Session(url);
    const stop = () => session.lose('it was closed');
    signal.addEventListener('abort', stop);
    session
      .connect()
      .then(() => open(session))
      .catch(session.lose);
    const reason = await session.lost;
    signal.removeEventListener('abort', stop);
    session.end();
    onLost(`Redis at ${shownAddress(url)} cannot be reached: ${reason}`);
    await sleep(RECONNECT_MS, undefined, { signal }).catch(() => {});
  }
}
