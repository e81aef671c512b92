import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { LIMITS } from '@attacca/core';
import { WebSocketServer } from 'ws';
import { authorize, bearerToken, type Grant } from '../access/access.ts';
import { PROBLEM_TYPE, problemBody } from '../base/problem-json.ts';
import { Refusal } from '../base/refusal.ts';
import type { Services } from '../services/services.ts';
import { serveLive } from './live-socket.ts';
import { serveSync } from './sync-socket.ts';

const LARGEST_LIVE_BYTES = 256 * 1024;

function routeOf(request: IncomingMessage) {
  try {
    const url = new URL(request.url ?? '', 'http://server');
    const [, kind, id] = /^\/(sync|live)\/([^/]+)$/.exec(url.pathname) ?? [];
    if (kind && id)
      return { kind: kind as 'sync' | 'live', score: decodeURIComponent(id), query: url.searchParams };
  } catch {
    throw new Refusal(400, 'the address is malformed');
  }
  throw new Refusal(404, 'the WebSocket routes are /sync/SCORE and /live/SCORE');
}

function refuse(stream: Duplex, refusal: Refusal): void {
  const body = JSON.stringify(problemBody(refusal));
  const head = [
    `HTTP/1.1 ${refusal.status} ${STATUS_CODES[refusal.status]}`,
    'Connection: close',
    `Content-Type: ${PROBLEM_TYPE}`,
  ];
  stream.end(`${head.join('\r\n')}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`, () =>
    stream.destroy(),
  );
}

function admit(token: string | undefined, score: string, { access, connections }: Services): Grant {
  const grant = access.authenticate(token);
  authorize(grant, 'read', score);
  if (connections.openWith(grant.id).length >= LIMITS.socketsPerToken)
    throw new Refusal(429, `a token may have ${LIMITS.socketsPerToken} sockets open at most`);
  return grant;
}

/** Handles HTTP upgrades. A socket is accepted only once its token is good and its score is loaded. */
export function upgradeHandler(
  services: Services,
): (request: IncomingMessage, stream: Duplex, head: Buffer) => Promise<void> {
  const servers = {
    sync: new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: LIMITS.fileBytes }),
    // One message each turn of the event loop, so that a flood cannot hold up the other sockets.
    live: new WebSocketServer({
      noServer: true,
      clientTracking: false,
      maxPayload: LARGEST_LIVE_BYTES,
      allowSynchronousEvents: false,
    }),
  };
  return async (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    try {
      const { kind, score, query } = routeOf(request);
      const token = query.get('token') ?? bearerToken(request.headers.authorization);
      services.site.checkOrigin(request.headers);
      if (token && !services.access.knows(token)) await services.cluster?.learnTokens();
      services.allowances.charge(admit(token, score, services), 'requests');
      if (await services.cluster?.gateway.tunnel(score, request, stream, head)) return;
      const { room, release } = await services.rooms.acquire(score, { playingIsEnough: kind === 'live' });
      let grant: Grant;
      try {
        // Loading the score can take seconds, in which the token may have been revoked.
        grant = admit(token, score, services);
      } catch (error) {
        release();
        throw error;
      }
      let served: Promise<void> | undefined;
      // The callback runs at once, or never if the handshake is bad or the client has gone.
      servers[kind].handleUpgrade(request, stream, head, (socket) => {
        const connection = services.connections.add(score, grant, socket);
        const fields = { score, kind, socket: connection.id, tokenId: grant.id, role: grant.role };
        services.log.info(fields, 'a socket opened');
        socket.on('close', (code) => services.log.info({ ...fields, code }, 'a socket closed'));
        served =
          kind === 'sync' ? serveSync(connection, query, services) : serveLive(connection, room, services);
      });
      void Promise.allSettled([served]).then(release);
    } catch (error) {
      const refusal = Refusal.from(error);
      if (!refusal || (refusal.status >= 500 && refusal.status !== 503))
        services.log.error({ err: error }, 'a socket could not be opened');
      services.metrics.refusals.inc({ status: refusal?.status ?? 500 });
      refuse(stream, refusal ?? new Refusal(500, 'internal error'));
    }
  };
}
