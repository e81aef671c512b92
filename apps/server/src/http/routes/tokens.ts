import { validate } from '@attacca/core';
import { newTokenSchema, type TokenInfo, tokenInfoSchema, tokenRequestSchema } from '@attacca/protocol';
import { z } from 'zod';
import type { Services } from '../../services/services.ts';
import type { StoredToken } from '../../storage/token-store.ts';
import { jsonOf, type Route, SCORE } from '../route.ts';

function infoOf({ id, role, name, created }: StoredToken, { connections }: Services): TokenInfo {
  return { id, role, name, created, sockets: connections.openWith(id).length };
}

export const tokenRoutes: Route[] = [
  {
    method: 'GET',
    url: `${SCORE}/tokens`,
    summary: 'List the tokens of a score',
    needs: 'manage',
    answer: z.array(tokenInfoSchema),
    handle: ({ params: { id } }, services) =>
      services.rooms.use(id, () => services.access.list(id).map((token) => infoOf(token, services))),
  },
  {
    method: 'POST',
    url: `${SCORE}/tokens`,
    summary: 'Make a token for this score',
    needs: 'manage',
    body: tokenRequestSchema,
    example: { role: 'performer', name: 'Cello' },
    status: 201,
    answer: newTokenSchema,
    handle: (request, services) =>
      services.rooms.use(request.params.id, async ({ id: score }) => {
        const wanted = validate(tokenRequestSchema, jsonOf(request), 'the request');
        const { token, stored } = await services.access.issue(score, wanted);
        services.log.info({ score, tokenId: stored.id, role: stored.role }, 'a token was made');
        const page = `${services.site.shared(request.headers)}/${stored.role === 'performer' ? 'perform' : ''}`;
        const link = `${page}?score=${encodeURIComponent(score)}#token=${token}`;
        return { ...infoOf(stored, services), token, link };
      }),
  },
  {
    method: 'DELETE',
    url: `${SCORE}/tokens/:tokenId`,
    summary: 'Revoke a token, and close its sockets',
    needs: 'manage',
    status: 204,
    handle: async ({ params: { id, tokenId } }, { access, log }) => {
      await access.revoke(id, tokenId);
      log.info({ score: id, tokenId }, 'a token was revoked');
    },
  },
];
