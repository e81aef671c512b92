import type { Stores } from '../storage/stores.ts';
import { RoomHandle } from '../threads/room-handle.ts';
import type { RoomThreads } from '../threads/room-threads.ts';
import { type CrashGuard, HELD_BACK } from './crash-guard.ts';

/** Opens rooms on their threads, and lets each go on with its take unless that keeps crashing. */
export class RoomMaker {
  constructor(
    private readonly threads: Pick<RoomThreads, 'take'>,
    private readonly guard: CrashGuard,
    private readonly stores: Pick<Stores, 'resume' | 'snapshots'>,
  ) {}

  standby(score: string, take: string): RoomHandle {
    const room = this.seat(score);
    room.standBy(take);
    return room;
  }

  /** `warm` is a standby, which has come through the whole take unharmed. If this rejects, it still is one. */
  async make(score: string, warm?: RoomHandle): Promise<RoomHandle> {
    const { guard, stores } = this;
    if (warm && !warm.fault) {
      await warm.open();
      return warm;
    }
    const isHeldBack = (await stores.resume.get(score))
      ? !(await guard.mayStart(score))
      : await guard.isHeldBack(score);
    if (isHeldBack) await Promise.all([stores.resume.set(score, null), stores.snapshots.remove(score)]);
    const room = this.seat(score);
    try {
      await room.open();
    } catch (error) {
      if (room.fault) await guard.threadDied(score);
      await room.leave({ stores: false });
      throw error;
    }
    if (isHeldBack) room.tell.report({ severity: 'error', message: HELD_BACK });
    return room;
  }

  private seat(score: string): RoomHandle {
    return new RoomHandle(score, this.threads, () => this.guard.played(score));
  }
}
