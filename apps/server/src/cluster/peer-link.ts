import { once } from 'node:events';
import { type RequestOptions, request } from 'node:http';
import { connect, type Socket } from 'node:net';
import { json } from 'node:stream/consumers';
import { connect as connectSecurely } from 'node:tls';
import { LINES_PATH, type UnstoredLines } from '../resume/hand-over.ts';
import type { Peer } from './membership.ts';

const CONNECT_MS = 1000;

/** A connection to another server. With TLS it must show the very certificate that it has put in Redis. */
export async function connectTo({ address, certificate }: Peer): Promise<Socket> {
  const url = new URL(address);
  const isSecure = url.protocol === 'https:';
  const where = {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || (isSecure ? 443 : 80)),
  };
  const pinned = certificate && {
    ca: certificate,
    allowPartialTrustChain: true,
    checkServerIdentity: () => undefined,
  };
  const socket = isSecure ? connectSecurely({ ...where, ...pinned }) : connect(where);
  socket.setNoDelay(true).on('error', () => {});
  try {
    await once(socket, isSecure ? 'secureConnect' : 'connect', { signal: AbortSignal.timeout(CONNECT_MS) });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** The peer's answer, as JSON. Undefined if it gives none. */
async function ask(
  peer: Peer,
  options: RequestOptions,
  body?: string,
): Promise<Record<string, unknown> | undefined> {
  try {
    const socket = await connectTo(peer);
    const asked = request({
      ...options,
      createConnection: () => socket,
      signal: AbortSignal.timeout(CONNECT_MS),
    });
    const [answer] = await once(asked.on('error', () => {}).end(body), 'response');
    return (await json(answer)) as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

/** Asks a peer whether it has Redis, and has seen the leases of `me` run out there. False if it does not answer. */
export async function hasOutlived(peer: Peer, me: string): Promise<boolean> {
  return (await ask(peer, { path: `/healthz?peer=${me}` }))?.peer === 'gone';
}

/** Resolves whether the peer has kept them. */
export async function sendLines(peer: Peer, lines: UnstoredLines, token: string): Promise<boolean> {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  return (
    (await ask(peer, { method: 'POST', path: LINES_PATH, headers }, JSON.stringify(lines)))?.kept === true
  );
}
