import { LIMITS, validate } from '@attacca/core';
import type { FastifyInstance } from 'fastify';
import { type Access, authorize, bearerToken } from '../access/access.ts';
import { LINES_PATH, type UnstoredLines, unstoredLinesSchema } from '../resume/hand-over.ts';
import { jsonOf, type Request } from './route.ts';

/** What the servers of a cluster ask of each other. They show the owner's token, which they share. */
export function addPeerRoutes(
  app: FastifyInstance,
  access: Access,
  keepLines: (lines: UnstoredLines) => Promise<boolean>,
): void {
  app.route({
    method: 'POST',
    url: LINES_PATH,
    bodyLimit: LIMITS.fileBytes,
    onRequest: async ({ headers }) =>
      authorize(access.authenticate(bearerToken(headers.authorization)), 'manage', undefined),
    handler: async (request) => ({
      kept: await keepLines(validate(unstoredLinesSchema, jsonOf(request as Request), 'the body')),
    }),
  });
}
