import { setTimeout as sleep } from 'node:timers/promises';
import { CLOSE, may } from '@attacca/protocol';
import { messageYjsSyncStep1 } from 'y-protocols/sync';
import type { Connection } from '../access/connections.ts';
import { Refusal } from '../base/refusal.ts';
import { FRAME } from '../documents/sync-peers.ts';
import type { Services } from '../services/services.ts';

/** With this many frames waiting, the socket is no longer read until the documents thread catches up. */
const MOST_WAITING = 32;
const CLOSE_CODES: Record<number, number> = { 413: 1009, 503: CLOSE.moved };

/** How many messages a frame counts as. Awareness goes on to everyone, and a request can be for the whole document. */
function costOf(frame: Buffer): number {
  const [type, step] = frame;
  if (type === FRAME.awareness) return 1 + frame.length / 1024;
  return type === FRAME.sync && step !== messageYjsSyncStep1 ? 1 : 100;
}

/** Relays y-websocket frames to the documents thread, one at a time, so that one client cannot crowd out the rest. */
export function serveSync(
  connection: Connection,
  query: URLSearchParams,
  { allowances, documents, log }: Services,
): Promise<void> {
  const { id, score, grant, socket } = connection;
  const allowance = allowances.forSocket(grant);
  let waiting = 0;
  let refused = false;
  const refuse = (error: unknown) => {
    const refusal = Refusal.from(error);
    if (!refusal) log.error({ score, err: error }, 'a sync socket failed');
    refused = true;
    connection.close(
      refusal ? (CLOSE_CODES[refusal.status] ?? 1007) : 1011,
      refusal?.message ?? 'internal error',
    );
  };
  let queue = documents
    .join(score, id, { author: query.get('author')?.slice(0, 64), mayEdit: may(grant.role, 'edit') })
    .catch(refuse);

  socket.on('message', (data: Buffer, isBinary) => {
    if (connection.closedWith) return;
    if (++waiting >= MOST_WAITING) socket.pause();
    queue = queue
      .then(async () => {
        if (!isBinary) throw new Refusal(400, 'y-websocket frames are binary, not text');
        // An update cannot be dropped, so a client over its limit is made to wait.
        const wait = allowance.borrow(costOf(data));
        if (wait > 0 && connection.isOpen) await sleep(wait * 1000);
        // A copy, since a small Buffer shares a large pool that would be cloned whole.
        if (!refused && connection.closedWith !== CLOSE.revoked)
          await documents.receive(score, id, new Uint8Array(data));
      })
      .catch(refuse)
      .finally(() => void (--waiting === 0 && socket.resume()));
  });
  return new Promise((resolve) =>
    socket.on('close', () => resolve(queue.then(() => documents.leave(score, id)))),
  );
}
