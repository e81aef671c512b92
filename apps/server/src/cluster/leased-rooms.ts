import type { Remote } from '../base/channel.ts';
import type { Log } from '../base/log.ts';
import type { Documents } from '../documents/documents.ts';
import type { Rooms } from '../rooms/rooms.ts';
import type { RoomHandle } from '../threads/room-handle.ts';
import type { Lease, Membership } from './membership.ts';
import { CLAIM, DESCRIBE, RELEASE } from './scripts.ts';

/** A lease that was given to this server for a request that never came. */
const UNUSED_SECONDS = 10;
const REOPEN_SECONDS = 0.5;

export interface LeasedParts {
  rooms: Rooms;
  documents: Pick<Remote<Documents>, 'storeAfresh'>;
  log: Log;
  /** Closes a score's sockets, so that their clients find its new server. */
  hangUp(score: string): void;
  tookOver(): void;
}

const isUnderWay = ({ state = 'stopped' }: Lease) => state !== 'stopped';

/** Makes this server's rooms agree with the leases: it opens what it has been given and drops what it has lost. */
export class LeasedRooms {
  private readonly busy = new Set<string>();
  private unusedSince = new Map<string, number>();

  constructor(
    private readonly membership: Membership,
    private readonly parts: LeasedParts,
  ) {}

  /** Call after each beat. */
  matchLeases(): void {
    const { leases, servers, me, clock } = this.membership;
    const { rooms } = this.parts;
    for (const room of rooms.all()) if (!rooms.closing(room.id)) this.check(room, leases.get(room.id));

    const [now, unusedSince] = [clock.local.now(), new Map<string, number>()];
    for (const [score, lease] of leases) {
      if (!servers.has(lease.owner)) {
        const isMyJob =
          lease.standby && servers.has(lease.standby) ? lease.standby === me.id : this.membership.isEldest;
        if (isMyJob && !me.leaving) this.once(score, () => this.adopt(score));
      } else if (lease.owner === me.id && !rooms.has(score)) {
        const since = this.unusedSince.get(score) ?? now;
        unusedSince.set(score, since);
        if (isUnderWay(lease)) this.once(score, () => this.open(score));
        else if (now - since > UNUSED_SECONDS)
          this.once(score, () => this.membership.change(RELEASE, score, ''));
      }
    }
    this.unusedSince = unusedSince;
  }

  /** With `pass`, the lease is still this server's, and goes to the standby once all is stored. */
  giveUp(score: string, { pass }: { pass: boolean }): Promise<void> {
    const { rooms, hangUp, log } = this.parts;
    if (pass) log.info({ score }, 'the score is handed over');
    else log.warn({ score }, 'the lease has run out, so another server plays the score');
    const gone = rooms.giveUp(
      score,
      pass ? async () => void (await this.membership.change(RELEASE, score, 'pass')) : undefined,
    );
    hangUp(score);
    return gone;
  }

  private check(room: RoomHandle, lease: Lease | undefined): void {
    const { membership } = this;
    const { me, servers } = membership;
    if (!lease) {
      this.once(room.id, () => this.reclaim(room));
      return;
    }
    if (lease.owner !== me.id || lease.fence !== room.fence) {
      if (!this.busy.has(room.id)) void this.giveUp(room.id, { pass: false });
      return;
    }
    // Until its score has loaded, a room that is about to restart looks stopped.
    if (room.isStopped && this.parts.rooms.isLoading(room.id)) return;
    const { state, take } = room.status;
    const others = [...servers.values()].filter(({ id, leaving }) => id !== me.id && !leaving);
    const lacksStandby =
      state !== 'stopped' && others.length > 0 && !others.some(({ id }) => id === lease.standby);
    if (lacksStandby || state !== (lease.state ?? 'stopped') || take !== lease.take)
      this.once(room.id, () => membership.change(DESCRIBE, room.id, state, take ?? ''));
  }

  private async adopt(score: string): Promise<void> {
    const lease = await this.membership.change(CLAIM, score, '');
    if (lease?.owner === this.membership.me.id && isUnderWay(lease)) await this.open(score);
  }

  private async open(score: string): Promise<void> {
    const { rooms, log, tookOver } = this.parts;
    try {
      await rooms.use(score, () => {}, { mayBeNew: true });
      tookOver();
    } catch (error) {
      log.warn({ score }, `the score could not be taken over, and will be tried again: ${error}`);
      await new Promise<void>((resolve) => this.membership.clock.after(REOPEN_SECONDS, resolve));
    }
  }

  /** Redis has lost its data, and this room is the only copy. */
  private async reclaim(room: RoomHandle): Promise<void> {
    const { me } = this.membership;
    const lease = await this.membership.change(CLAIM, room.id, me.id, room.fence ?? 0);
    if (lease?.owner !== me.id) return;
    room.setFence(lease.fence);
    this.parts.log.warn({ score: room.id }, 'Redis has lost this score, so it is stored again');
    await this.parts.documents.storeAfresh(room.id);
  }

  /** What fails is tried again after the next beat. */
  private once(score: string, work: () => Promise<unknown>): void {
    if (this.busy.has(score)) return;
    this.busy.add(score);
    void work()
      .catch(() => {})
      .then(() => this.busy.delete(score));
  }
}
