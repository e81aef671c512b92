import { randomUUID } from 'node:crypto';
import type { Clock } from '../base/clock.ts';
import { type Argument, type RedisConnection, recordsOf } from '../storage/redis/connection.ts';
import type { StoredToken } from '../storage/token-store.ts';
import { ClusterClock } from './cluster-clock.ts';
import { BEAT, SNAPSHOT } from './scripts.ts';

/** How one server is reached by the others. */
export interface Peer {
  id: string;
  address: string;
  /** In PEM, if it serves HTTPS itself. */
  certificate?: string;
  /** It is handing its rooms over, and takes no more. */
  leaving?: boolean;
}

/** Who plays one score. It holds for as long as its owner beats. */
export interface Lease {
  owner: string;
  fence: number;
  state?: 'playing' | 'paused' | 'stopped';
  take?: string;
  standby?: string;
  /** Absent while the standby is still reading the log. `cold`: it cannot, and would start a new take. */
  readiness?: 'warm' | 'cold';
}

type Change = { score: string; lease: Lease | null } | { issued: StoredToken } | { revoked: StoredToken };
type Beat = [
  time: [string, string],
  clockId: string,
  skew: string,
  servers: string[],
  lastChange: number,
  changes: [id: string, fields: [string, string]][],
];

export interface TokenNews {
  learn(token: StoredToken): void;
  forget(token: StoredToken): void;
  load(): Promise<void>;
}

const FIRST_SAMPLES = 8;

/** This server's place in the cluster, and its copy of what Redis says of the servers and the leases. */
export class Membership {
  readonly clock: ClusterClock;
  clockId: string = randomUUID();
  /** Those that are alive, the eldest first. */
  servers = new Map<string, Peer>();
  leases = new Map<string, Lease>();
  /** The number of the last change that it knows, or -1. */
  private seen = -1;
  private isUnanswered = false;
  private rank: number | undefined;

  constructor(
    private readonly redis: RedisConnection,
    readonly me: Peer,
    private readonly leaseMs: number,
    local: Clock,
  ) {
    this.clock = new ClusterClock(local);
  }

  get isEldest(): boolean {
    return this.servers.keys().next().value === this.me.id;
  }

  /** Sets the clock, before anything has read it. */
  async setClock(): Promise<void> {
    for (let count = 0; count < FIRST_SAMPLES; count++) {
      const sent = this.clock.local.now();
      this.sample(sent, await this.redis.send('TIME'));
    }
    await this.redis.send('HSETNX', 'attacca:cluster', 'clock', this.clockId);
    const [clockId, skew] = await this.redis.send<[string, string | null]>(
      'HMGET',
      'attacca:cluster',
      'clock',
      'skew',
    );
    this.clockId = clockId;
    this.clock.steerTo(Number(skew), { mayStep: true });
  }

  /** Calls must not overlap. `isIdle` says that nothing plays by this server's clock. */
  async beat(tokens: TokenNews, isIdle: () => boolean): Promise<void> {
    const { clock, me } = this;
    const [sent, hasFailed] = [clock.local.now(), this.isUnanswered];
    this.isUnanswered = true;
    const [time, clockId, skew, servers, lastChange, changes] = await this.redis.run<Beat>(BEAT, [
      JSON.stringify(me),
      this.leaseMs,
      this.seen,
      this.clockId,
      clock.skew ?? '',
      Number(hasFailed),
    ]);
    this.isUnanswered = false;
    this.sample(sent, time);
    const ranked = servers.map((json): Peer & { rank: number } => JSON.parse(json));
    const wasKnown = this.servers.size === 0 || ranked.find(({ id }) => id === me.id)?.rank === this.rank;
    this.rank = ranked.find(({ id }) => id === me.id)?.rank;
    this.servers = new Map(ranked.sort((a, b) => a.rank - b.rank).map((server) => [server.id, server]));
    this.clockId = clockId;
    if (this.isEldest) clock.hold();
    else clock.steerTo(Number(skew), { mayStep: isIdle() });

    if (wasKnown && this.seen >= 0 && this.seen + changes.length === lastChange) {
      this.seen = lastChange;
      for (const [, [, json]] of changes) this.apply(JSON.parse(json), tokens);
      return;
    }
    // It has missed some changes, or Redis has lost some.
    this.seen = -1;
    const [seen, leases] = await this.redis.run<[number, string[]]>(SNAPSHOT, []);
    this.leases = new Map(recordsOf<Lease>(leases));
    await tokens.load();
    this.seen = seen;
  }

  /** Runs one of the scripts on a score's lease, and returns the lease as it then is. */
  async change(script: string, score: string, ...args: Argument[]): Promise<Lease | undefined> {
    const json = await this.redis.run<string | null>(script, [this.me.id, score, ...args]);
    this.setLease(score, json ? JSON.parse(json) : null);
    return this.leases.get(score);
  }

  /** Ends its leases now, and not when they run out. */
  async leave(): Promise<void> {
    await this.redis.send('HDEL', 'attacca:servers', this.me.id);
  }

  private sample(sent: number, [seconds, microseconds]: [string, string]): void {
    this.clock.sample(sent, Number(seconds) + Number(microseconds) / 1e6, this.clock.local.now());
  }

  private apply(change: Change, tokens: TokenNews): void {
    if ('lease' in change) this.setLease(change.score, change.lease);
    else if ('issued' in change) tokens.learn(change.issued);
    else tokens.forget(change.revoked);
  }

  private setLease(score: string, lease: Lease | null): void {
    if (lease) this.leases.set(score, lease);
    else this.leases.delete(score);
  }
}
