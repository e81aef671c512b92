import { fields, validate } from '@attacca/core';
import type { Remote } from '../base/channel.ts';
import type { Clock } from '../base/clock.ts';
import { noSuchScore, Refusal, roomHasStopped, scoreHasMoved } from '../base/refusal.ts';
import type { Documents } from '../documents/documents.ts';
import type { RoomHandle } from '../threads/room-handle.ts';
import type { CrashGuard } from './crash-guard.ts';

const IDLE_SECONDS = 30;
const scoreId = fields.name.max(128).regex(/^[^/\\]*$/, 'must not hold a slash');

export const checkScoreId = (id: string): string => validate(scoreId, id, 'a score id');

interface Entry {
  made: Promise<RoomHandle>;
  room?: RoomHandle;
  /** Of the document. Undefined again if that failed while the room plays. */
  opened?: Promise<void>;
  isLoaded?: boolean;
  closing?: Promise<void>;
  users: number;
  cancelTimer(): void;
}

export interface Hold {
  room: RoomHandle;
  release(): void;
}

/** Where rooms come from. */
export interface RoomSource {
  /** Refuses if the score is not this server's to play. */
  make(id: string): Promise<RoomHandle>;
  /** The room has been unloaded. */
  release?(id: string): Promise<void>;
}

/** Keeps exactly one room for each score in use, and unloads it when it is stopped and nobody is there. */
export class Rooms {
  private readonly entries = new Map<string, Entry>();
  private closed = false;

  /** `hangUp` closes a score's sockets, so that their clients come back. */
  constructor(
    private readonly documents: Pick<Remote<Documents>, 'open' | 'close' | 'discard'>,
    private readonly source: RoomSource,
    private readonly options: {
      clock: Clock;
      guard: Pick<CrashGuard, 'left' | 'threadDied'>;
      hangUp(id: string): void;
    },
  ) {}

  /** A room that is loaded, or whose score is being loaded. */
  get(id: string): RoomHandle | undefined {
    return this.entries.get(id)?.room;
  }

  all(): RoomHandle[] {
    return [...this.entries.values()].flatMap(({ room }) => room ?? []);
  }

  /** Even while its room is being made or unloaded. */
  has(id: string): boolean {
    return this.entries.has(id);
  }

  isLoading(id: string): boolean {
    return this.entries.get(id)?.isLoaded !== true;
  }

  /** Pending while the room is being unloaded or given up. */
  closing(id: string): Promise<void> | undefined {
    return this.entries.get(id)?.closing;
  }

  /** With `playingIsEnough`, a room that has been taken over is given before its document has loaded. */
  async acquire(id: string, { mayBeNew = false, playingIsEnough = false } = {}): Promise<Hold> {
    checkScoreId(id);
    while (this.closing(id)) await this.closing(id);
    if (this.closed) throw new Refusal(503, 'the server is shutting down');
    const entry = this.entries.get(id) ?? this.open(id);
    entry.users++;
    entry.cancelTimer();
    let released = false;
    const release = () => {
      if (!released && --entry.users === 0) this.unloadLater(id, entry);
      released = true;
    };
    try {
      const room = await entry.made;
      if (!entry.closing) entry.opened ??= this.load(entry, room);
      if (!playingIsEnough || room.isStopped) await entry.opened;
      if (room.fault) throw roomHasStopped(room.fault);
      if (room.hasLeftOff || entry.closing) throw scoreHasMoved();
      if (!room.exists && !mayBeNew) throw noSuchScore(id);
      return { room, release };
    } catch (error) {
      release();
      throw error;
    }
  }

  async use<Result>(
    id: string,
    work: (room: RoomHandle) => Result | Promise<Result>,
    options?: { mayBeNew: boolean },
  ): Promise<Result> {
    const { room, release } = await this.acquire(id, options);
    try {
      return await work(room);
    } finally {
      release();
    }
  }

  /**
   * Leaves a score to another server, with no word to its stages. With `pass`, all is stored first and `pass`
   * then gives the lease away; without, the lease is lost already.
   */
  giveUp(id: string, pass?: () => Promise<void>): Promise<void> {
    const entry = this.entries.get(id);
    if (!entry || entry.closing) return entry?.closing ?? Promise.resolve();
    entry.cancelTimer();
    const how = { stores: pass !== undefined };
    const leftOff = entry.room?.leave(how);
    const leave = async () => {
      await (leftOff ?? (await entry.made).leave(how));
      await this.options.guard.left(id);
      await entry.opened;
      if (pass) await this.documents.close(id);
    };
    entry.closing = leave()
      .catch(() => {})
      .then(() => this.documents.discard(id))
      .then(pass)
      .catch(() => {})
      .then(() => this.forget(id, entry));
    return entry.closing;
  }

  /** Releases every room's notes at once. With `resumes` their takes are left open for the next start. */
  async close({ resumes = false } = {}): Promise<void> {
    this.closed = true;
    const closing = [...this.entries].map(async ([id, entry]) => {
      entry.cancelTimer();
      const room = entry.room ?? (await entry.made.catch(() => undefined));
      await (entry.closing ?? room?.leave({ resumes }));
      await this.options.guard.left(id);
    });
    await Promise.all(closing);
  }

  private open(id: string): Entry {
    const entry: Entry = { made: this.source.make(id), users: 0, cancelTimer: () => {} };
    this.entries.set(id, entry);
    entry.made.then(
      (room) => {
        entry.room = room;
        void room.lost.then((reason) => this.recover(entry, room, reason));
      },
      () => this.forget(id, entry),
    );
    return entry;
  }

  /** Its thread has died. A take goes on in a new room, from its last snapshot. */
  private async recover(entry: Entry, { id, isStopped }: RoomHandle, reason: string): Promise<void> {
    const { documents, options } = this;
    if (entry.closing || this.entries.get(id) !== entry) return;
    entry.cancelTimer();
    entry.closing = Promise.allSettled([entry.opened, options.guard.threadDied(id)])
      .then(() => documents.close(id))
      .catch(() => documents.discard(id))
      .then(() => this.forget(id, entry));
    options.hangUp(id);
    await entry.closing;
    const problem = {
      severity: 'error',
      message: `the room had to be opened again, since ${reason}`,
    } as const;
    if (!isStopped) await this.use(id, (room) => room.tell.report(problem)).catch(() => {});
  }

  private load(entry: Entry, room: RoomHandle): Promise<void> {
    const loaded = room.desk.knownScore().then(async (known) => {
      await this.documents.open(room.id, known);
      if (room.exists && !room.hasLeftOff) await room.desk.loaded();
      entry.isLoaded = true;
    });
    loaded.catch(() => {
      entry.opened = undefined;
      if (!room.isStopped || room.hasLeftOff) return;
      void room.leave({ stores: false });
      this.forget(room.id, entry);
    });
    return loaded;
  }

  private forget(id: string, entry: Entry): void {
    if (this.entries.get(id) === entry) this.entries.delete(id);
  }

  private unloadLater(id: string, entry: Entry, seconds = entry.room?.exists ? IDLE_SECONDS : 0): void {
    const { room } = entry;
    if (this.closed || !room || entry.closing || this.entries.get(id) !== entry) return;
    entry.cancelTimer = this.options.clock.after(seconds, () => {
      if (!room.isStopped) {
        this.unloadLater(id, entry, IDLE_SECONDS);
        return;
      }
      entry.closing = this.documents.close(id).then(
        async () => {
          await room.leave({ stores: true });
          await this.options.guard.left(id);
          await this.source.release?.(id).catch(() => {});
          this.forget(id, entry);
        },
        // It holds edits that are not stored yet.
        () => {
          entry.closing = undefined;
          this.unloadLater(id, entry, IDLE_SECONDS);
        },
      );
    });
  }
}
