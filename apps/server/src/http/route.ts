import { InputError } from '@attacca/core';
import { decodeText, parseJson } from '@attacca/formats';
import type { Permission } from '@attacca/protocol';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import type { Grant } from '../access/access.ts';
import type { Services } from '../services/services.ts';

export const SCORE = '/api/v1/scores/:id';

/** Each name that a route's address may hold after a colon. */
export const PARAMETERS = {
  id: 'The id of the score',
  item: 'The id of the item',
  sound: 'The name or the hash of the sound',
  key: 'The key of the Faust code',
  take: 'The id of the take, or "last"',
  job: 'The id of the job',
  version: 'The id of the version',
  tokenId: 'The id of the token',
};

export type Request = FastifyRequest<{
  Params: Record<keyof typeof PARAMETERS, string>;
  Querystring: Record<string, string | string[] | undefined>;
  Body: Buffer | undefined;
}> & { grant: Grant };

/** One route. The server, the OpenAPI description and the tests of roles are all made from these. */
export interface Route {
  method: 'GET' | 'PUT' | 'POST' | 'PATCH' | 'DELETE';
  url: string;
  summary: string;
  /** Checked before `handle` is called, along with the token being for the score in `:id`. */
  needs: Permission;
  /** The show lock lets it through, though it needs `edit`. */
  changesNothing?: boolean;
  /** What each query parameter means. */
  query?: Record<string, string>;
  /** The schema that `handle` validates with, or a media type. */
  body?: z.ZodType | string;
  example?: unknown;
  /** Its body may be as large as a score file, and is parsed off the main thread. */
  large?: boolean;
  /** The limit for a body that is neither small nor a score. */
  bodyBytes?: number;
  /** Of a good answer. Default: 200. */
  status?: number;
  /** A schema, or a media type. */
  answer?: z.ZodType | string;
  handle(request: Request, services: Services, reply: FastifyReply): Promise<unknown>;
}

export function bytesOf({ body }: Request): Uint8Array {
  if (!body?.length) throw new InputError('the request has no body');
  // Sent to another thread, a small Buffer would take its whole shared pool along.
  return body.length < Buffer.poolSize ? new Uint8Array(body) : body;
}

export const jsonOf = (request: Request): unknown => parseJson(decodeText(bytesOf(request)));

export const queryOf = (request: Request, name: string): string | undefined =>
  [request.query[name]].flat()[0];

const LONGEST_RUN_SECONDS = 86_400;

/** The `until` of a route that runs the engine. */
export function untilOf(request: Request): number | undefined {
  const given = queryOf(request, 'until');
  const until = given === undefined ? undefined : Number(given);
  if (until !== undefined && !(until >= 0 && until <= LONGEST_RUN_SECONDS))
    throw new InputError(`until must be seconds, from 0 to ${LONGEST_RUN_SECONDS}`);
  return until;
}

export const sendBytes = (reply: FastifyReply, type: string, bytes: Uint8Array): FastifyReply =>
  reply.type(type).send(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
