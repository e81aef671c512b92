import { randomBytes } from 'node:crypto';
import { messageOf } from '@attacca/core';
import type { Access } from '../access/access.ts';
import type { Clock } from '../base/clock.ts';
import { Refusal, scoreHasMoved } from '../base/refusal.ts';
import type { SendToStandby, UnstoredLines } from '../resume/hand-over.ts';
import type { RoomMaker } from '../rooms/room-maker.ts';
import type { RoomSource } from '../rooms/rooms.ts';
import { sharedOwnerToken } from '../storage/owner-token.ts';
import { RedisConnection } from '../storage/redis/connection.ts';
import { RedisSoundStore } from '../storage/redis/redis-sound-store.ts';
import type { RoomHandle } from '../threads/room-handle.ts';
import { Gateway } from './gateway.ts';
import { Heartbeat } from './heartbeat.ts';
import { type LeasedParts, LeasedRooms } from './leased-rooms.ts';
import { type Lease, Membership, type Peer } from './membership.ts';
import { hasOutlived, sendLines } from './peer-link.ts';
import { CLAIM, RELEASE } from './scripts.ts';
import { settingsWarnings } from './settings.ts';
import { Standbys } from './standbys.ts';

const LEASE_MS = 600;
/** How long a server that is told to stop waits for a standby that is still reading the log. */
const HANDOVER_SECONDS = 20;
/** By then the servers of an earlier run have dropped out. */
const SETTLE_SECONDS = 3;

interface Parts extends LeasedParts {
  access: Access;
  maker: RoomMaker;
}

/** One server's part in a cluster. */
export class Cluster implements RoomSource {
  readonly membership: Membership;
  readonly sounds: RedisSoundStore;
  readonly gateway = new Gateway(this);
  /** A peer that has Redis while this server is cut off from it. All is sent on there. */
  private relay: Peer | undefined;
  private readonly leaseMs: number;
  private running:
    | { parts: Parts; heartbeat: Heartbeat; standbys: Standbys; leasedRooms: LeasedRooms }
    | undefined;

  /** Sounds have a connection of their own, so that a large one holds up no beat. */
  private constructor(
    private readonly redis: RedisConnection,
    private readonly forSounds: RedisConnection,
    local: Clock,
    leaseMs = LEASE_MS,
  ) {
    this.leaseMs = leaseMs;
    this.membership = new Membership(
      redis,
      { id: randomBytes(6).toString('hex'), address: '' },
      leaseMs,
      local,
    );
    this.sounds = new RedisSoundStore(forSounds);
  }

  /** Its clock is set, and nobody knows of it until `join`. */
  static async connect(url: string, local: Clock, leaseMs: number | undefined): Promise<Cluster> {
    const cluster = new Cluster(
      await RedisConnection.open(url),
      await RedisConnection.open(url),
      local,
      leaseMs,
    );
    await cluster.membership.setClock();
    return cluster;
  }

  ownerToken(): Promise<string> {
    return sharedOwnerToken(this.redis);
  }

  /** Call once the server listens. */
  async join(parts: Parts, reach: Omit<Peer, 'id'>): Promise<void> {
    const { membership } = this;
    const { access, log, rooms } = parts;
    Object.assign(membership.me, reach);
    const leasedRooms = new LeasedRooms(membership, parts);
    const standbys = new Standbys(membership, parts.maker, log);
    const heartbeat = new Heartbeat(membership.clock.local, this.leaseMs, {
      beat: async () => {
        await membership.beat(access, () => rooms.all().length === 0);
        this.relay = undefined;
        this.gateway.keepOnly(membership.servers);
        leasedRooms.matchLeases();
        standbys.matchLeases();
      },
      lost: (error) =>
        log.warn({}, `Redis is lost: the music plays on, and edits wait (${messageOf(error)})`),
      stillLost: () => this.askPeers(),
      found: () => log.warn({}, 'Redis is back'),
    });
    this.running = { parts, heartbeat, standbys, leasedRooms };
    for (const warning of await settingsWarnings(this.redis)) log.warn({}, warning);
    await heartbeat.start();
  }

  /** Resolves true if no other server was running before this one. */
  async isFirst(): Promise<boolean> {
    const { membership } = this;
    const deadline = membership.clock.local.now() + SETTLE_SECONDS + this.leaseMs / 1000;
    while (!membership.isEldest && !membership.me.leaving && membership.clock.local.now() < deadline)
      await this.pause();
    return membership.isEldest && !membership.me.leaving;
  }

  get hasRedis(): boolean {
    return this.running?.heartbeat.isAnswered === true;
  }

  /** What `/healthz` adds. `peer` is a server that asks whether it has been given up for dead. */
  health(peer: string | undefined): object {
    const { hasRedis, membership } = this;
    return {
      redis: hasRedis ? 'ok' : 'lost',
      peer: peer && hasRedis ? (membership.servers.has(peer) ? 'alive' : 'gone') : undefined,
    };
  }

  leaseOf(score: string): Lease | undefined {
    return this.membership.leases.get(score);
  }

  /** Whether a live standby has followed the score's take to the end of its log. */
  isCovered(score: string): boolean {
    const { readiness, standby = '' } = this.leaseOf(score) ?? {};
    return this.hasRedis && readiness === 'warm' && this.membership.servers.has(standby);
  }

  /** `token` is the owner's, which all servers share. */
  async sendToStandby(lines: UnstoredLines, token: string): ReturnType<SendToStandby> {
    const { servers, me } = this.membership;
    const standby = servers.get(this.leaseOf(lines.score)?.standby ?? '');
    if (standby) return (await sendLines(standby, lines, token)) ? 'kept' : 'failed';
    return [...servers.keys()].some((id) => id !== me.id) ? 'failed' : 'alone';
  }

  /** The other end of `sendToStandby`. */
  async keepLines(lines: UnstoredLines): Promise<boolean> {
    const standby = this.running?.standbys.get(lines.score);
    return standby?.take === lines.take && standby.room.keepLines(lines);
  }

  /** Resolves once this server knows all that Redis knew at the call, or has failed to ask. */
  private async refresh(): Promise<void> {
    if (this.hasRedis) await this.running?.heartbeat.beatSoon();
  }

  /** For a token that this server does not know, which another may have issued a moment ago. */
  async learnTokens(): Promise<void> {
    await this.refresh();
    if (!this.hasRedis) throw new Refusal(503, 'Redis cannot be reached, so this token cannot be checked');
  }

  /** The server that plays a score, which is chosen now if there is none. Undefined is this one. */
  async ownerOf(score: string, { prefersHere }: { prefersHere: boolean }): Promise<Peer | undefined> {
    const { membership } = this;
    const { me } = membership;
    const rooms = this.running?.parts.rooms;
    await rooms?.closing(score);
    if (this.relay) return this.relay;
    if (rooms?.has(score)) return undefined;
    let lease = membership.leases.get(score);
    // A peer that sends a request here may know of a change that this server has yet to hear of.
    if (!lease || !membership.servers.has(lease.owner) || (prefersHere && this.hasRedis))
      lease = await this.claim(score, prefersHere);
    if (!membership.servers.has(lease.owner)) await this.refresh();
    const owner = membership.servers.get(lease.owner);
    if (!owner) throw scoreHasMoved();
    return owner.id === me.id ? undefined : owner;
  }

  async make(score: string): Promise<RoomHandle> {
    if (!this.running) throw new Refusal(503, 'the server is starting');
    const { parts, standbys } = this.running;
    const lease = await this.claim(score, true);
    if (lease.owner !== this.membership.me.id) throw scoreHasMoved();
    const room = await parts.maker.make(score, standbys.get(score)?.room);
    const standby = standbys.remove(score);
    if (standby !== room) void standby?.leave({ stores: false });
    room.setFence(lease.fence);
    return room;
  }

  async release(score: string): Promise<void> {
    await this.membership.change(RELEASE, score, '');
  }

  /** Gives each room to another server, if there is one. */
  async handOver(): Promise<void> {
    if (!this.running) return;
    const { parts, leasedRooms, standbys } = this.running;
    const { membership } = this;
    membership.me.leaving = true;
    await this.refresh();
    const deadline = membership.clock.local.now() + HANDOVER_SECONDS;
    const hasHeir = () => this.hasRedis && [...membership.servers.values()].some(({ leaving }) => !leaving);
    const handing = parts.rooms.all().map(async (room) => {
      const isReady = () => {
        const { readiness, standby = '', take } = this.leaseOf(room.id) ?? {};
        return readiness && take === room.status.take && membership.servers.get(standby)?.leaving !== true;
      };
      while (room.status.take && hasHeir() && !isReady() && membership.clock.local.now() < deadline)
        await this.pause();
      if (hasHeir()) await leasedRooms.giveUp(room.id, { pass: true });
    });
    await Promise.all(handing);
    standbys.close();
  }

  /** Call once all is stored. */
  async close(): Promise<void> {
    const { hasRedis } = this;
    this.running?.heartbeat.stop();
    this.running?.standbys.close();
    if (hasRedis) await this.membership.leave().catch(() => {});
    this.redis.close();
    this.forSounds.close();
  }

  pause(): Promise<void> {
    return new Promise((resolve) => this.membership.clock.after(0.04, resolve));
  }

  private async claim(score: string, prefersHere: boolean): Promise<Lease> {
    const { membership } = this;
    const lease = await membership.change(CLAIM, score, prefersHere ? membership.me.id : '').catch(() => {
      throw new Refusal(503, 'Redis cannot be reached, so no score can be opened');
    });
    if (!lease) throw new Refusal(503, 'the server is shutting down');
    return lease;
  }

  /** Without Redis, only a peer can tell whether Redis is gone or this server is cut off. */
  private async askPeers(): Promise<void> {
    const { me, servers } = this.membership;
    const others = [...servers.values()].filter(({ id }) => id !== me.id);
    const asked = others.map(async (peer) => ((await hasOutlived(peer, me.id)) ? peer : Promise.reject()));
    const relay = await Promise.any(asked).catch(() => undefined);
    if (this.hasRedis || !this.running) return;
    this.relay = relay;
    const { parts, leasedRooms } = this.running;
    for (const { id } of relay ? parts.rooms.all() : [])
      if (!parts.rooms.closing(id)) void leasedRooms.giveUp(id, { pass: false });
  }
}
