import { Standby } from '../resume/standby.ts';
import type { RoomOptions } from '../room/room-options.ts';
import type { Stores } from '../storage/stores.ts';
import type { Lease, Membership } from './membership.ts';
import { REPORT } from './scripts.ts';

const READ_SECONDS = 0.25;

/** Keeps a standby for each take that the leases give to this server. */
export class Standbys {
  private readonly byScore = new Map<string, { standby: Standby; cancelTimer(): void }>();

  constructor(
    private readonly membership: Membership,
    private readonly stores: Pick<Stores, 'takes' | 'snapshots'>,
    private readonly options: RoomOptions,
  ) {}

  /** Call when the leases may have changed. */
  matchLeases(): void {
    const { leases, me } = this.membership;
    for (const [score, { standby }] of this.byScore) {
      const lease = leases.get(score);
      const isWanted = lease?.take === standby.take && (lease.standby === me.id || lease.owner === me.id);
      if (!isWanted) this.remove(score)?.close();
    }
    for (const [score, { standby, take }] of leases)
      if (standby === me.id && take && !this.byScore.has(score)) this.start(score, take);
  }

  get(score: string): Standby | undefined {
    return this.byScore.get(score)?.standby;
  }

  /** It is the caller's from then on. */
  remove(score: string): Standby | undefined {
    const kept = this.byScore.get(score);
    this.byScore.delete(score);
    kept?.cancelTimer();
    return kept?.standby;
  }

  close(): void {
    for (const score of [...this.byScore.keys()]) this.remove(score)?.close();
  }

  private start(score: string, take: string): void {
    const { options, membership } = this;
    const standby = new Standby(score, take, this.stores, options);
    const kept = { standby, cancelTimer: () => {} };
    this.byScore.set(score, kept);
    const read = async () => {
      try {
        await standby.read();
        const readiness: Lease['readiness'] = standby.fault
          ? 'cold'
          : standby.room.isStopped
            ? undefined
            : 'warm';
        const lease = membership.leases.get(score);
        if (
          readiness &&
          lease?.standby === membership.me.id &&
          lease.readiness !== readiness &&
          this.byScore.get(score) === kept
        ) {
          await membership.change(REPORT, score, take, readiness);
          if (standby.fault)
            options.log.warn({ score, take }, `a takeover would start a new take, since ${standby.fault}`);
        }
      } catch {
        // Redis is away, which the heartbeat reports.
      }
      if (this.byScore.get(score) === kept) kept.cancelTimer = options.clock.after(READ_SECONDS, read);
    };
    void read();
  }
}
