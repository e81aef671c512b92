import { LIMITS, messageOf } from '@attacca/core';
import { isLocked } from '@attacca/protocol';
import * as decoding from 'lib0/decoding';
import * as encoding from 'lib0/encoding';
import { writePermissionDenied } from 'y-protocols/auth';
import {
  Awareness,
  applyAwarenessUpdate,
  encodeAwarenessUpdate,
  removeAwarenessStates,
} from 'y-protocols/awareness';
import * as sync from 'y-protocols/sync';
import * as Y from 'yjs';
import { Refusal } from '../base/refusal.ts';
import { checkedStructs } from './check-update.ts';
import type { Host } from './host.ts';
import { itemCount } from './item-count.ts';
import type { Saver } from './saver.ts';

export const FRAME = { sync: 0, awareness: 1, auth: 2, queryAwareness: 3 };
const LARGEST_AWARENESS_BYTES = 256 * 1024;
const MOST_PRESENCES = 2000;
const LARGEST_DOCUMENT_BYTES = 4 * LIMITS.fileBytes;

export interface PeerOptions {
  author: string | undefined;
  mayEdit: boolean;
}

/** The origin of the transactions that one sync socket causes. */
export class Peer {
  /** The awareness states to remove when it leaves. */
  readonly clients = new Set<number>();

  constructor(
    readonly id: number,
    readonly options: PeerOptions,
  ) {}
}

function frame(type: number, write: (encoder: encoding.Encoder) => void): Uint8Array {
  return encoding.encode((encoder) => {
    encoding.writeVarUint(encoder, type);
    write(encoder);
  });
}

/** The server's side of the y-websocket protocol for one document. Editors see only what is stored. */
export class SyncPeers {
  private readonly peers = new Map<number, Peer>();
  private readonly awareness: Awareness;

  constructor(
    private readonly doc: Y.Doc,
    private readonly saver: Saver,
    private readonly host: Host,
  ) {
    this.awareness = new Awareness(doc);
    this.awareness.setLocalState(null);
    this.awareness.on(
      'update',
      (change: Record<'added' | 'updated' | 'removed', number[]>, origin: unknown) => {
        if (origin instanceof Peer) {
          for (const client of [...change.added, ...change.updated]) origin.clients.add(client);
          for (const client of change.removed) origin.clients.delete(client);
        }
        this.host.send(
          [...this.peers.keys()],
          this.awarenessFrame([...change.added, ...change.updated, ...change.removed]),
        );
      },
    );
  }

  join(id: number, options: PeerOptions): void {
    this.peers.set(id, new Peer(id, options));
    this.host.send(
      [id],
      frame(FRAME.sync, (encoder) => sync.writeSyncStep1(encoder, this.doc)),
    );
    if (this.awareness.getStates().size > 0) this.host.send([id], this.awarenessFrame());
  }

  /** What an editor wrote under the show lock stays with them, like an edit made offline, until this asks for it. */
  askForHeldEdits(): void {
    this.host.send(
      [...this.peers.keys()],
      frame(FRAME.sync, (encoder) => sync.writeSyncStep1(encoder, this.doc)),
    );
  }

  leave(id: number): void {
    const clients = [...(this.peers.get(id)?.clients ?? [])];
    this.peers.delete(id);
    const stillHere = (client: number) => [...this.peers.values()].some((peer) => peer.clients.has(client));
    removeAwarenessStates(
      this.awareness,
      clients.filter((client) => !stillHere(client)),
      null,
    );
  }

  broadcast(updates: Uint8Array[]): void {
    if (this.peers.size === 0) return;
    for (const update of updates)
      this.host.send(
        [...this.peers.keys()],
        frame(FRAME.sync, (encoder) => sync.writeUpdate(encoder, update)),
      );
  }

  /** Throws a `Refusal`, having changed nothing, if the frame is malformed or over a limit. */
  async receive(id: number, bytes: Uint8Array): Promise<void> {
    const peer = this.peers.get(id);
    if (!peer) return;
    try {
      const decoder = decoding.createDecoder(bytes);
      const type = decoding.readVarUint(decoder);
      if (type === FRAME.sync)
        await this.receiveSync(peer, decoding.readVarUint(decoder), payloadOf(decoder));
      else if (type === FRAME.awareness) this.receiveAwareness(peer, payloadOf(decoder));
      else if (type === FRAME.queryAwareness) this.host.send([id], this.awarenessFrame());
      else if (type !== FRAME.auth) throw new Error(`unknown message type ${type}`);
    } catch (error) {
      throw Refusal.from(error) ?? new Refusal(400, `malformed y-websocket frame: ${messageOf(error)}`);
    }
  }

  private async receiveSync(peer: Peer, step: number, payload: Uint8Array): Promise<void> {
    if (step === sync.messageYjsSyncStep1) {
      const answer = frame(FRAME.sync, (encoder) => sync.writeSyncStep2(encoder, this.doc, payload));
      // While the disk is failing, an editor is better off with the score than without.
      await this.saver.flush().catch(() => {});
      this.host.send([peer.id], answer);
    } else if (step !== sync.messageYjsSyncStep2 && step !== sync.messageYjsUpdate)
      throw new Error(`unknown sync step ${step}`);
    else if (peer.options.mayEdit && !isLocked(this.doc)) this.applyUpdate(peer, payload);
    else if (step === sync.messageYjsUpdate) {
      const reason = peer.options.mayEdit ? 'the show lock is on' : 'this token may not edit the score';
      this.host.send(
        [peer.id],
        frame(FRAME.auth, (encoder) => writePermissionDenied(encoder, reason)),
      );
    }
  }

  private applyUpdate(peer: Peer, update: Uint8Array): void {
    const structs = checkedStructs(update);
    const known = (struct: Y.Item) => struct.id.clock < Y.getState(this.doc.store, struct.id.client);
    const added = structs.filter(
      (struct) => struct instanceof Y.Item && (struct.parent as unknown) === 'items' && !known(struct),
    );
    if (added.length > 0 && itemCount(this.doc) + added.length > LIMITS.items) {
      throw new Refusal(413, `a score may hold ${LIMITS.items} items at most`);
    }
    if (structs.length > 0 && this.saver.size + update.length > LARGEST_DOCUMENT_BYTES) {
      throw new Refusal(413, `a document may be ${LARGEST_DOCUMENT_BYTES / 2 ** 20} MB at most`);
    }
    Y.applyUpdate(this.doc, update, peer);
  }

  private receiveAwareness(peer: Peer, update: Uint8Array): void {
    if (update.length > LARGEST_AWARENESS_BYTES)
      throw new Refusal(413, `an awareness update may be ${LARGEST_AWARENESS_BYTES} bytes at most`);
    if (peer.clients.size > MOST_PRESENCES)
      throw new Refusal(413, `one socket may speak for ${MOST_PRESENCES} clients at most`);
    applyAwarenessUpdate(this.awareness, update, peer);
  }

  private awarenessFrame(clients = [...this.awareness.getStates().keys()]): Uint8Array {
    return frame(FRAME.awareness, (encoder) =>
      encoding.writeVarUint8Array(encoder, encodeAwarenessUpdate(this.awareness, clients)),
    );
  }
}

function payloadOf(decoder: decoding.Decoder): Uint8Array {
  const length = decoding.readVarUint(decoder);
  if (length > decoder.arr.length - decoder.pos) throw new Error('it is cut short');
  return decoder.arr.slice(decoder.pos, decoder.pos + length);
}
