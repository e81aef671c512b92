import { createClient } from 'redis';

const CONNECT_MS = 2000;
export const RECONNECT_MS = 250;

/**
 * A client that has yet to `connect()`. While it is not connected its commands fail at once, since a late answer is
 * of no use to music. With `reconnects` it keeps trying to connect until it is destroyed.
 */
export function redisClient(url: string, { reconnects = true } = {}) {
  const client = createClient({
    url,
    RESP: 2,
    disableOfflineQueue: true,
    socket: { connectTimeout: CONNECT_MS, reconnectStrategy: reconnects ? () => RECONNECT_MS : false },
  });
  // With no listener, a lost connection would end the process.
  client.on('error', () => {});
  return client;
}

export type RedisClient = ReturnType<typeof redisClient>;

/** For messages: the address without its password. */
export const shownAddress = (url: string): string => new URL(url).host;
