import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import type { Services } from '../services/services.ts';
import { addHeaders } from './headers.ts';
import { describeApi } from './openapi.ts';

/** All that needs no token. None of it tells anything about a score. */
export async function addPages(app: FastifyInstance, { site, cluster }: Services, built: URL): Promise<void> {
  addHeaders(app, site);
  const apiPage = fileURLToPath(new URL('api-page/', built));
  await app.register(fastifyStatic, { root: new URL('editor/', built), wildcard: false });
  await app.register(fastifyStatic, {
    root: apiPage,
    prefix: '/docs/',
    wildcard: false,
    index: false,
    decorateReply: false,
  });
  // Made now, since it would hold up the engine later.
  const description = JSON.stringify(describeApi());
  app.get<{ Querystring: { peer?: string } }>('/healthz', async ({ query }) => ({
    status: 'ok',
    ...cluster?.health(query.peer),
  }));
  app.get('/openapi.json', (_request, reply) => reply.type('application/json').send(description));
  app.get('/docs', (_request, reply) => reply.sendFile('index.html', apiPage));
  app.get('/client.js', (_request, reply) => reply.sendFile('client.js', fileURLToPath(built)));
  app.get('/perform', (_request, reply) => reply.sendFile('performer.html'));
}
