import { messageOf } from '@attacca/core';
import { settingsOf } from '@attacca/protocol';
import * as Y from 'yjs';
import { Refusal, scoreHasMoved } from '../base/refusal.ts';
import type { Store, StoredScore } from '../storage/store.ts';
import { itemCount } from './item-count.ts';

/** The log is folded into one update when it outgrows the last fold, or has this many entries. */
const COMPACT_AT = { entries: 2000, leastBytes: 256 * 1024 };
const RETRY_MS = 1000;

export interface SaverEvents {
  stored(updates: Uint8Array[]): void;
  failed(message: string): void;
  mended(messages: string[]): void;
}

/** Stores a document's updates, one save at a time: all that comes in during a save goes into the next. */
export class Saver {
  deleted: boolean;
  private pending: Uint8Array[] = [];
  private dirty = false;
  private stopped = false;
  private readonly reported = new Set<string>();
  private mustFold = false;
  private current: Promise<void> = Promise.resolve();
  private next: Promise<void> | undefined;
  private retry: NodeJS.Timeout | undefined;
  private log: { entries: number; bytes: number; foldedBytes: number };

  constructor(
    private readonly id: string,
    private readonly doc: Y.Doc,
    private readonly store: Store,
    stored: StoredScore,
    private readonly events: SaverEvents,
  ) {
    const [folded, ...rest] = stored.updates;
    this.deleted = stored.deleted;
    this.log = { entries: rest.length, bytes: sizeOf(rest), foldedBytes: folded?.length ?? 0 };
    doc.on('update', (update: Uint8Array) => {
      this.pending.push(update);
      this.touch();
    });
  }

  /** About how large the document is, in bytes. */
  get size(): number {
    return this.log.foldedBytes + this.log.bytes / 2 + sizeOf(this.pending);
  }

  setDeleted(deleted: boolean): void {
    if (this.deleted === deleted) return;
    this.deleted = deleted;
    this.touch();
  }

  /** Resolves once all changes so far are stored. After a failure they are kept and tried again. */
  flush(): Promise<void> {
    if (!this.dirty) return this.current;
    this.next ??= this.current
      .catch(() => {})
      .then(() => new Promise(setImmediate))
      .then(() => {
        this.next = undefined;
        this.current = this.save();
        return this.current;
      });
    return this.next;
  }

  storeAfresh(): void {
    this.mustFold = true;
    this.touch();
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.retry);
  }

  private touch(): void {
    this.dirty = true;
    this.flush().catch(() => {});
  }

  private async save(): Promise<void> {
    if (this.stopped) throw scoreHasMoved();
    const { pending: updates, deleted, doc, mustFold } = this;
    [this.pending, this.dirty] = [[], false];
    const log = {
      ...this.log,
      entries: this.log.entries + updates.length,
      bytes: this.log.bytes + sizeOf(updates),
    };
    const fold =
      deleted ||
      mustFold ||
      log.entries > COMPACT_AT.entries ||
      log.bytes > Math.max(COMPACT_AT.leastBytes, log.foldedBytes);
    const written = fold ? [Y.encodeStateAsUpdate(doc)] : updates;
    const title = settingsOf(doc).get('title');
    const summary = {
      id: this.id,
      title: typeof title === 'string' ? title : undefined,
      items: itemCount(doc),
      modified: new Date().toISOString(),
    };
    try {
      await this.store.save(summary, { updates: written, deleted }, fold);
    } catch (error) {
      [this.pending, this.dirty] = [[...updates, ...this.pending], true];
      clearTimeout(this.retry);
      this.retry = setTimeout(() => this.touch(), RETRY_MS);
      const message = `edits are playing but could not be stored, and will be tried again: ${messageOf(error)}`;
      this.reported.add(message);
      this.events.failed(message);
      throw new Refusal(507, message);
    }
    if (mustFold) this.mustFold = false;
    this.log = fold ? { entries: 0, bytes: 0, foldedBytes: sizeOf(written) } : log;
    if (this.reported.size > 0) this.events.mended([...this.reported]);
    this.reported.clear();
    this.events.stored(updates);
  }
}

const sizeOf = (updates: Uint8Array[]) => updates.reduce((sum, update) => sum + update.length, 0);
