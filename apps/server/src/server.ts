import { randomUUID, X509Certificate } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { InputError, LIMITS, messageOf } from '@attacca/core';
import { CLOSE } from '@attacca/protocol';
import { Access } from './access/access.ts';
import { Allowances } from './access/allowance.ts';
import { keptOwnerToken } from './access/owner-token.ts';
import { listensEverywhere, outwardAddress, Site } from './access/site.ts';
import { FolderSoundStore } from './audio/folder-sound-store.ts';
import { Studio } from './audio/studio.ts';
import { type Clock, systemClock } from './clock.ts';
import type { Host } from './documents/host.ts';
import { startDocumentsThread } from './documents/start-thread.ts';
import { addRoutes, createApp } from './http/app.ts';
import { addPages } from './http/pages.ts';
import { addPeerRoutes } from './http/peer-routes.ts';
import { startJobs } from './jobs/start-jobs.ts';
import { Metrics } from './metrics.ts';
import { resumeRoom } from './resume/resume.ts';
import { startScores } from './room/autoplay.ts';
import type { RoomOptions } from './room/room-options.ts';
import { Rooms } from './room/rooms.ts';
import type { Services } from './services.ts';
import { Connections } from './sockets/connections.ts';
import { upgradeHandler } from './sockets/upgrade.ts';
import { withClearFaults } from './storage/faults.ts';
import { Replayer } from './takes/replayer.ts';

export interface ServerOptions {
  /** The folder that `npm run build` made, with the editor and the threads' scripts. */
  built: URL;
  /** The data folder. It is made if need be. */
  data: string;
  /** Default: 0, any free port. */
  port?: number;
  /** Default: loopback, so that nobody else can connect. */
  host?: string;
  /** The owner's token. Default: the one kept in the data folder. */
  token?: string;
  /** Default: it follows the slowest stage. A pinned margin makes latency steady, but a slower stage plays late. */
  marginMs?: number;
  /** A certificate and its key, in PEM. Default: plain HTTP. */
  tls?: { cert: Buffer; key: Buffer };
  /** Where a proxy makes the server public. Links name it, and its pages are let in. */
  publicUrl?: string;
  /** The origins of other pages that may call the API; `*` is any. Default: none. */
  allowOrigin?: string[];
  /** Multiplies the rate limits. Default: 1. */
  rateScale?: number;
  /** How many takes each score keeps; 0 logs none. Default: 100. */
  takes?: number;
  /** Joins the cluster that keeps everything there, in place of the data folder, and sends jobs to BullMQ. */
  redis?: string;
  /** Where the cluster's other servers reach this one. Default: the address that it listens on. */
  advertise?: string;
  /** How long it may be silent before its scores are taken over. Default: 600. Longer rides out stalls, and takes over later. */
  leaseMs?: number;
  /** How many jobs this process runs at once. Default: 2 to 4, by the cores; with Redis, none. */
  threads?: number;
  /** Default: `warn`. */
  logLevel?: string;
  clock?: Clock;
}

export interface Server {
  url: string;
  token: string;
  services: Services;
  /**
   * Hands its scores over, or else releases all notes; stores what is pending, and stops.
   * With `resumes`, what was playing goes on at the next start.
   */
  close(options?: { resumes: boolean }): Promise<void>;
}

export async function startServer(options: ServerOptions): Promise<Server> {
  const { built, data, port = 0, host = '127.0.0.1', redis, clock: ownClock = systemClock } = options;
  const app = createApp(options.logLevel ?? 'warn', options.tls);
  const { log } = app;
  const connections = new Connections();
  const cluster = redis
    ? await (await import('./cluster/cluster.ts')).Cluster.connect(redis, ownClock, options.leaseMs)
    : undefined;
  const clock = cluster?.membership.clock ?? ownClock;
  const thread = await startDocumentsThread(
    new URL('documents-thread.js', built),
    redis ? { redis, server: cluster?.membership.me.id } : { folder: data },
    hostOf(() => services),
    (error) =>
      log.error(
        { err: error },
        'the documents thread failed: the music plays on, but edits wait for a restart',
      ),
  );
  const { documents, stores } = thread;
  const token = options.token ?? (await cluster?.ownerToken()) ?? keptOwnerToken(data);
  const metrics: Metrics = new Metrics(() => rooms.all(), connections, cluster);
  const studio = new Studio(
    built,
    withClearFaults(cluster?.sounds ?? new FolderSoundStore(join(data, 'sounds'))),
  );
  const jobs = await startJobs(options, log);
  const keep = options.takes ?? LIMITS.takesPerScore;
  const roomOptions: RoomOptions = {
    jobs: { ...jobs, count: (state) => metrics.jobs.inc({ state }) },
    clock,
    log,
    metrics,
    studio,
    marginMs: options.marginMs,
    // A standby needs the running take's log.
    takes: {
      store: stores.takes,
      keep: cluster ? Math.max(1, keep) : keep,
      hasStandby: cluster !== undefined,
      sendToStandby: cluster && ((lines) => cluster.sendToStandby(lines, token)),
    },
    snapshots: stores.snapshots,
    resume: stores.resume,
  };
  const rooms = new Rooms(
    documents,
    roomOptions,
    cluster ?? { make: (id) => resumeRoom(id, stores, roomOptions, undefined) },
  );
  const allowances = new Allowances(clock, options.rateScale ?? 1);
  const access = new Access(token, stores.tokens, (id) => {
    allowances.forget(id);
    for (const each of connections.openWith(id)) each.close(CLOSE.revoked, 'this token was revoked');
  });
  const services: Services = {
    access,
    allowances,
    clock,
    clockId: cluster?.membership.clockId ?? randomUUID(),
    cluster,
    connections,
    documents,
    jobs,
    log,
    metrics,
    replayer: new Replayer(new URL('replay-thread.js', built)),
    rooms,
    site: new Site({ ...options, host, secure: options.tls !== undefined }),
    stores,
    studio,
  };

  await access.load();
  await addPages(app, services, built);
  addRoutes(app, services);
  if (cluster) addPeerRoutes(app, access, (lines) => cluster.keepLines(lines));
  app.server.on('upgrade', upgradeHandler(services));
  const close = async ({ resumes = false } = {}) => {
    await cluster?.handOver();
    const logged = rooms.close({ resumes });
    app.server.removeAllListeners('upgrade');
    await connections.closeAll();
    await cluster?.gateway.close();
    await app.close();
    studio.close();
    await Promise.all([logged, jobs.close(), services.replayer.close()]);
    await thread.stop();
    await cluster?.close();
  };
  try {
    await app.listen({ port, host });
  } catch (error) {
    await close();
    const inUse = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new InputError(
      `cannot listen on ${host} port ${port}: ${inUse ? 'it is in use; choose another with --port' : messageOf(error)}`,
    );
  }
  const urlAt = (name: string) =>
    `${options.tls ? 'https' : 'http'}://${name.includes(':') ? `[${name}]` : name}:${(app.server.address() as AddressInfo).port}`;
  const url = urlAt(listensEverywhere(host) ? '127.0.0.1' : host);
  await cluster?.join(services, roomOptions, {
    address: options.advertise ?? (listensEverywhere(host) ? urlAt(outwardAddress() ?? '127.0.0.1') : url),
    certificate: options.tls && new X509Certificate(options.tls.cert).toString(),
  });
  const starting = startScores(services).catch((error) =>
    log.error({ err: error }, 'no score could be started'),
  );
  if (!cluster) await starting;
  return { url, token, services, close };
}

/** The documents thread starts first, and calls back only about rooms that `services` has since opened. */
function hostOf(services: () => Services): Host {
  const roomOf = (score: string) => services().rooms.get(score);
  return {
    edit: async (score, edit) => roomOf(score)?.edit(edit) ?? { status: 'stopped', line: 0 },
    setExists: (score, exists) => {
      const room = roomOf(score);
      if (room) room.exists = exists;
    },
    acknowledge: (score, receipt, items, author) =>
      roomOf(score)?.audience.record('receipts', { type: 'receipt', ...receipt, items, author }),
    send: (peers, frame) => {
      for (const peer of peers) services().connections.get(peer)?.send(frame);
    },
    reportFault: (score, message) => roomOf(score)?.report({ severity: 'error', message }),
    withdrawFaults: (score, messages) => roomOf(score)?.problems.withdraw(messages),
  };
}
