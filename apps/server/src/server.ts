import { randomUUID, X509Certificate } from 'node:crypto';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { InputError, LIMITS, messageOf } from '@attacca/core';
import { CLOSE } from '@attacca/protocol';
import { Access } from './access/access.ts';
import { Allowances } from './access/allowance.ts';
import { Connections } from './access/connections.ts';
import { listensEverywhere, outwardAddress, Site } from './access/site.ts';
import { Studio } from './audio/studio.ts';
import { type Clock, systemClock } from './base/clock.ts';
import { Refusal } from './base/refusal.ts';
import type { Host } from './documents/host.ts';
import { startDocumentsThread, storesAt } from './documents/start-thread.ts';
import { addRoutes, createApp } from './http/app.ts';
import { addPages } from './http/pages.ts';
import { addPeerRoutes } from './http/peer-routes.ts';
import { startJobs } from './jobs/start-jobs.ts';
import { startScores } from './rooms/autoplay.ts';
import { CrashGuard } from './rooms/crash-guard.ts';
import { RoomMaker } from './rooms/room-maker.ts';
import { Rooms } from './rooms/rooms.ts';
import { Metrics } from './services/metrics.ts';
import type { Services } from './services/services.ts';
import { upgradeHandler } from './sockets/upgrade.ts';
import { withClearFaults } from './storage/faults.ts';
import { FolderSoundStore } from './storage/folder-sound-store.ts';
import { keptOwnerToken } from './storage/owner-token.ts';
import { Replayer } from './takes/replayer.ts';
import { RoomThreads } from './threads/room-threads.ts';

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
  /** Default: it follows the stages. A pinned margin makes latency steady, but a slower stage plays late. */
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
  /** How many rooms have a thread each before they share. Default: 16, or four for each core if that is more. */
  roomThreads?: number;
  /** Default: `warn`. */
  logLevel?: string;
  /** With a clock of its own, which no other thread can read, all rooms run on the main thread. */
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
  const { documents, openStores } = thread;
  const stores = storesAt(openStores());
  const token = options.token ?? (await cluster?.ownerToken()) ?? keptOwnerToken(data);
  const metrics: Metrics = new Metrics(() => threads.figures(), connections, cluster);
  const studio = new Studio(
    built,
    withClearFaults(cluster?.sounds ?? new FolderSoundStore(join(data, 'sounds'))),
  );
  const jobs = await startJobs(options, log);
  const threads = new RoomThreads(
    {
      settings: {
        marginMs: options.marginMs,
        keep: options.takes ?? LIMITS.takesPerScore,
        inCluster: !!cluster,
      },
      runsOn: options.clock
        ? { clock }
        : { script: new URL('room-thread.js', built), slew: cluster?.membership.clock.slew },
      openStores,
      queue: jobs.queue,
      log,
      count: (counts) => metrics.add(counts),
      send(sockets, text) {
        for (const socket of sockets) connections.get(socket)?.send(text);
      },
      findNeeds: (score, needs) => studio.findNeeds(score, needs),
      sendToStandby: async (lines) => cluster?.sendToStandby(lines, token) ?? 'alone',
    },
    options.roomThreads,
  );
  const guard = new CrashGuard(stores.crashes, clock);
  const maker = new RoomMaker(threads, guard, stores);
  const hangUp = (score: string) => connections.hangUp(score, CLOSE.moved, 'the score has moved');
  const rooms = new Rooms(documents, cluster ?? maker, { clock, guard, hangUp });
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
    threads,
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
    await rooms.close({ resumes });
    app.server.removeAllListeners('upgrade');
    await connections.closeAll();
    await cluster?.gateway.close();
    await app.close();
    studio.close();
    await Promise.all([threads.close(), jobs.close(), services.replayer.close()]);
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
  const tookOver = () => metrics.takeovers.inc();
  await cluster?.join(
    { access, documents, log, rooms, maker, hangUp, tookOver },
    {
      address: options.advertise ?? (listensEverywhere(host) ? urlAt(outwardAddress() ?? '127.0.0.1') : url),
      certificate: options.tls && new X509Certificate(options.tls.cert).toString(),
    },
  );
  const starting = startScores({ clock, cluster, stores, rooms, guard, log }).catch((error) =>
    log.error({ err: error }, 'no score could be started'),
  );
  if (!cluster) await starting;
  return { url, token, services, close };
}

/** The documents thread starts first, and calls back only about rooms that `services` has since opened. */
function hostOf(services: () => Services): Host {
  const roomOf = (score: string) => services().rooms.get(score);
  return {
    // A room that has gone gets the edit from the document, when it opens again.
    edit: async (score, edit) =>
      (await roomOf(score)
        ?.desk.edit(edit)
        .catch((error) => (Refusal.from(error)?.status === 503 ? undefined : Promise.reject(error)))) ?? {
        status: 'stopped',
        line: 0,
      },
    setExists: (score, exists) => {
      const room = roomOf(score);
      if (room) room.exists = exists;
    },
    acknowledge: (score, receipt, items, author) => roomOf(score)?.tell.acknowledge(receipt, items, author),
    send: (peers, frame) => {
      for (const peer of peers) services().connections.get(peer)?.send(frame);
    },
    reportFault: (score, message) => roomOf(score)?.tell.report({ severity: 'error', message }),
    withdrawFaults: (score, messages) => roomOf(score)?.tell.withdraw(messages),
  };
}
