// The tab's link to the server, and its tick. A hidden page's own timers run once a second; a worker's do not slow.
import type { Batch } from '@attacca/core';
import { type ClockMapping, LiveClient, may, type StageEnd, StageLink } from '@attacca/protocol';

export type StageStatus = ReturnType<StageEnd['status']>;

export type ToLink =
  | { start: { server: string; score: string; token: string; name: string } }
  | { status: StageStatus; isNews: boolean; reopens?: boolean }
  /** A device on the audio thread gets its batches through this port, or no longer does. */
  | { stream: string; port: MessagePort | undefined };

/** `now` is the worker's own time, which `clock` is a function of. */
export type FromLink = { now: number; batch?: Batch; clock?: { mapping: ClockMapping | undefined } };

const TICK_MS = 10;

let status: StageStatus = { late: 0, dropped: 0, outputs: [] };
let link: StageLink | undefined;
const streams = new Map<string, MessagePort | undefined>();

const tell = (news: Omit<FromLink, 'now'> = {}) => postMessage({ now: performance.now() / 1000, ...news });

addEventListener('message', ({ data }: MessageEvent<ToLink>) => {
  if ('stream' in data) {
    streams.get(data.stream)?.close();
    streams.set(data.stream, data.port);
    return;
  }
  if ('status' in data) {
    status = data.status;
    if (data.reopens) link?.reopen();
    else if (data.isNews) link?.report();
    return;
  }
  const { server, score, token, name } = data.start;
  const client = new LiveClient({ servers: [server], score, token, connect: (url) => new WebSocket(url) });
  const end: StageEnd = {
    setClock: (mapping) => tell({ clock: { mapping } }),
    receive(batch) {
      for (const port of streams.values()) port?.postMessage({ type: 'batch', batch });
      tell({ batch });
    },
    status: () => status,
  };
  client.on('welcome', ({ role }) => {
    link ??= new StageLink(client, name, end, may(role, 'stage') ? 'stage' : 'listen', { givesWay: true });
  });
  setInterval(tell, TICK_MS);
});
