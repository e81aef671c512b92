import { once } from 'node:events';
import { type IncomingMessage, request as send } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { Refusal, scoreHasMoved } from '../base/refusal.ts';
import { checkScoreId } from '../rooms/rooms.ts';
import type { Peer } from './membership.ts';
import { connectTo } from './peer-link.ts';

const HOPS = 'x-attacca-hops';
const MOST_HOPS = 3;
/** Long enough for a takeover, so that a request which arrives during one is only slow. */
const WAIT_MS = 5000;
const DRAIN_MS = 1000;

interface Directory {
  ownerOf(score: string, options: { prefersHere: boolean }): Promise<Peer | undefined>;
  pause(): Promise<void>;
}

const hopsOf = ({ headers }: IncomingMessage) => Number(headers[HOPS]) || 0;

/** Sends a request or a socket on to the server that plays its score, which checks and answers it as its own. */
export class Gateway {
  private readonly open = new Map<Socket, string>();
  private requests = 0;
  private isClosed = false;

  constructor(private readonly directory: Directory) {}

  /** Resolves false if the score is this server's. */
  async forward(score: string, reply: FastifyReply): Promise<boolean> {
    const { raw: request } = reply.request;
    const socket = await this.reach(score, request);
    if (!socket) return false;
    const onward = send({
      createConnection: () => socket,
      method: request.method,
      path: request.url,
      // Kept alive, so that the owner can refuse a body and still read the rest of it.
      headers: { ...request.headers, connection: 'keep-alive', [HOPS]: hopsOf(request) + 1 },
    });
    this.requests++;
    socket.on('close', () => this.requests--);
    reply.raw.on('close', () => socket.destroy());
    request.pipe(onward.on('error', () => {}));
    const [answer] = (await once(onward, 'response').catch(() => {
      throw new Refusal(
        503,
        'the server that plays this score was lost before it answered; the request may have been carried out',
      );
    })) as [IncomingMessage];
    const { connection: _connection, 'keep-alive': _keepAlive, ...headers } = answer.headers;
    reply.hijack().raw.writeHead(answer.statusCode ?? 502, headers);
    answer.on('error', () => reply.raw.destroy()).pipe(reply.raw);
    return true;
  }

  /** The same for a WebSocket, whose bytes then pass through unread. */
  async tunnel(score: string, request: IncomingMessage, stream: Duplex, head: Buffer): Promise<boolean> {
    const socket = await this.reach(score, request);
    if (!socket) return false;
    const headers = Object.entries({ ...request.headers, [HOPS]: hopsOf(request) + 1 });
    const lines = [`GET ${request.url} HTTP/1.1`, ...headers.map(([name, value]) => `${name}: ${value}`)];
    socket.write(Buffer.concat([Buffer.from(`${lines.join('\r\n')}\r\n\r\n`, 'latin1'), head]));
    if (stream.destroyed) socket.destroy();
    stream.on('close', () => socket.destroy()).pipe(socket);
    socket.on('close', () => stream.end(() => stream.destroy())).pipe(stream);
    return true;
  }

  /** A frozen server closes nothing, so its clients are cut loose here, and come back to the new owner. */
  keepOnly(servers: ReadonlyMap<string, unknown>): void {
    for (const [socket, server] of this.open) if (!servers.has(server)) socket.destroy();
  }

  /** Requests that are under way get a moment to finish. Clients of a socket connect elsewhere. */
  async close(): Promise<void> {
    for (const deadline = performance.now() + DRAIN_MS; this.requests > 0 && performance.now() < deadline; )
      await this.directory.pause();
    this.isClosed = true;
    this.keepOnly(new Map());
  }

  private async reach(score: string, request: IncomingMessage): Promise<Socket | undefined> {
    checkScoreId(score);
    const hops = hopsOf(request);
    for (const deadline = performance.now() + WAIT_MS; ; await this.directory.pause()) {
      const owner = await this.directory.ownerOf(score, { prefersHere: hops > 0 });
      if (!owner) return undefined;
      if (hops >= MOST_HOPS || request.socket.destroyed) throw scoreHasMoved();
      const socket = await connectTo(owner).catch(() => undefined);
      // Nothing would ever close it, and it would keep this process from ending.
      if (socket && (this.isClosed || request.socket.destroyed)) {
        socket.destroy();
        throw scoreHasMoved();
      }
      if (socket) {
        this.open.set(socket, owner.id);
        return socket.on('close', () => this.open.delete(socket));
      }
      if (performance.now() > deadline)
        throw new Refusal(
          503,
          `the server that plays this score does not answer at ${owner.address}; check its --advertise`,
        );
    }
  }
}
