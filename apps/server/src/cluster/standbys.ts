import type { Log } from '../base/log.ts';
import type { RoomMaker } from '../rooms/room-maker.ts';
import type { RoomHandle } from '../threads/room-handle.ts';
import type { Lease, Membership } from './membership.ts';
import { REPORT } from './scripts.ts';

const READ_SECONDS = 0.25;

/** Keeps a standby for each take that the leases give to this server. */
export class Standbys {
  private readonly byScore = new Map<string, { room: RoomHandle; take: string; cancelTimer(): void }>();
  private isClosed = false;

  constructor(
    private readonly membership: Membership,
    private readonly maker: Pick<RoomMaker, 'standby'>,
    private readonly log: Log,
  ) {}

  /** Call when the leases may have changed. */
  matchLeases(): void {
    const { leases, me } = this.membership;
    if (this.isClosed) return;
    for (const [score, { take }] of this.byScore) {
      const lease = leases.get(score);
      const isWanted = lease?.take === take && (lease.standby === me.id || lease.owner === me.id);
      if (!isWanted) this.drop(score);
    }
    for (const [score, { standby, take }] of leases)
      if (standby === me.id && take && !this.byScore.has(score)) this.start(score, take);
  }

  get(score: string): { room: RoomHandle; take: string } | undefined {
    return this.byScore.get(score);
  }

  /** It is the caller's from then on. */
  remove(score: string): RoomHandle | undefined {
    const kept = this.byScore.get(score);
    this.byScore.delete(score);
    kept?.cancelTimer();
    return kept?.room;
  }

  /** It starts no more of them either. */
  close(): void {
    this.isClosed = true;
    for (const score of [...this.byScore.keys()]) this.drop(score);
  }

  private drop(score: string): void {
    void this.remove(score)?.leave({ stores: false });
  }

  private start(score: string, take: string): void {
    const { log, membership } = this;
    const kept = { room: this.maker.standby(score, take), take, cancelTimer: () => {} };
    this.byScore.set(score, kept);
    const read = async () => {
      try {
        const { fault, isPlaying } = await kept.room.read();
        const readiness: Lease['readiness'] = fault ? 'cold' : isPlaying ? 'warm' : undefined;
        const lease = membership.leases.get(score);
        if (
          readiness &&
          lease?.standby === membership.me.id &&
          lease.readiness !== readiness &&
          this.byScore.get(score) === kept
        ) {
          await membership.change(REPORT, score, take, readiness);
          if (fault) log.warn({ score, take }, `a takeover would start a new take, since ${fault}`);
        }
      } catch {
        // Redis is away, which the heartbeat reports.
      }
      if (this.byScore.get(score) === kept) kept.cancelTimer = membership.clock.after(READ_SECONDS, read);
    };
    void read();
  }
}
