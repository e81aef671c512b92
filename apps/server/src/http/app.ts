import type { IncomingMessage } from 'node:http';
import { finished } from 'node:stream/promises';
import { createSecureContext } from 'node:tls';
import { InputError, LIMITS, messageOf } from '@attacca/core';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply, LogController } from 'fastify';
import { authorize, bearerToken } from '../access/access.ts';
import { Turns } from '../access/turns.ts';
import { PROBLEM_TYPE, problemBody } from '../base/problem-json.ts';
import { Refusal } from '../base/refusal.ts';
import type { Services } from '../services/services.ts';
import { diskFault } from '../storage/faults.ts';
import type { Request } from './route.ts';
import { ROUTES } from './routes.ts';

const SMALL_BODY_BYTES = 256 * 1024;
const DISCARD_MS = { silence: 500, longest: 20_000 };

function sendRefusal(reply: FastifyReply, refusal: Refusal): FastifyReply {
  if (refusal.status === 401) reply.header('WWW-Authenticate', 'Bearer');
  if (refusal.status === 429 || refusal.status === 503) reply.header('Retry-After', '1');
  return reply.code(refusal.status).type(PROBLEM_TYPE).send(problemBody(refusal));
}

/**
 * A client that is cut off while it sends gets EPIPE, and never reads why it was refused. So the rest of its body is
 * read first, and thrown away. That costs no memory, and ends after a while whatever is still to come.
 */
async function discardBody(request: IncomingMessage): Promise<void> {
  if (request.complete || request.destroyed) return;
  const silence = new AbortController();
  const timer = setTimeout(() => silence.abort(), DISCARD_MS.silence);
  request.on('data', () => timer.refresh()).resume();
  const signal = AbortSignal.any([silence.signal, AbortSignal.timeout(DISCARD_MS.longest)]);
  await finished(request, { signal }).catch(() => {});
  clearTimeout(timer);
}

export function createApp(logLevel: string, tls?: { cert: Buffer; key: Buffer }): FastifyInstance {
  try {
    if (tls) createSecureContext(tls);
  } catch (error) {
    throw new InputError(`the TLS certificate and key cannot be used: ${messageOf(error)}`);
  }
  const app = Fastify({
    ...(tls && ({ https: tls } as object)),
    logger: { level: logLevel, stream: process.stderr, formatters: { level: (level) => ({ level }) } },
    // A request's address may hold a token.
    logController: new LogController({ disableRequestLogging: true }),
    bodyLimit: SMALL_BODY_BYTES,
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 4096 },
    frameworkErrors: (error, _request, reply) => void sendRefusal(reply, new Refusal(400, error.message)),
  });
  // Bodies are known by their content, so curl works without a Content-Type.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.setNotFoundHandler((request, reply) =>
    sendRefusal(reply, new Refusal(404, `there is no route ${request.method} ${request.url.split('?')[0]}`)),
  );
  app.setErrorHandler(async (error: FastifyError, request, reply) => {
    const { statusCode = 500 } = error;
    const message =
      statusCode === 413 ? `this body may be ${request.routeOptions.bodyLimit} bytes at most` : error.message;
    const refusal =
      Refusal.from(error) ??
      diskFault(error) ??
      new Refusal(statusCode, statusCode < 500 ? message : 'internal error');
    if (refusal.status >= 500 && refusal.status !== 503)
      request.log.error({ err: error }, 'a request failed');
    if (statusCode === 413) await discardBody(request.raw);
    return sendRefusal(reply, refusal);
  });
  return app;
}

/** The only way in for a route of the API, so none can skip its permission or its rate limit. */
export function addRoutes(app: FastifyInstance, services: Services): void {
  const { access, allowances, cluster, documents, metrics, rooms } = services;
  const turns = new Turns();
  const unlessLocked = (score: string, work: () => Promise<unknown>) =>
    rooms.use(
      score,
      async ({ exists }) => {
        if (exists) await documents.checkUnlocked(score);
        return work();
      },
      { mayBeNew: true },
    );
  app.decorateRequest('grant');
  for (const { method, url, needs, large, bodyBytes, status, changesNothing, handle } of ROUTES) {
    app.route({
      method,
      url,
      bodyLimit: bodyBytes ?? (large ? LIMITS.fileBytes : SMALL_BODY_BYTES),
      // Before the body is read, so that a stranger cannot make the server hold one.
      onRequest: async (untyped, reply) => {
        const request = untyped as Request;
        reply.header('cache-control', 'no-store');
        const token = bearerToken(request.headers.authorization);
        if (token && !access.knows(token)) await cluster?.learnTokens();
        request.grant = access.authenticate(token);
        allowances.charge(request.grant, 'requests');
        authorize(request.grant, needs, request.params.id);
        // A body that is too large is refused here, since the owner would hang up on it.
        const fits = !(Number(request.headers['content-length']) > request.routeOptions.bodyLimit);
        if (request.params.id !== undefined && fits) await cluster?.gateway.forward(request.params.id, reply);
      },
      handler: (untyped, reply) => {
        const request = untyped as Request;
        const answer = async () => {
          // The token may have been revoked while the body was on its way, or the request was waiting.
          access.authenticate(bearerToken(request.headers.authorization));
          const handled = () => handle(request, services, reply.code(status ?? 200));
          return needs === 'edit' && !changesNothing ? unlessLocked(request.params.id, handled) : handled();
        };
        return method === 'GET' && request.grant.role !== 'owner'
          ? turns.take(request.grant.id, answer)
          : answer();
      },
      onResponse: async (request, { statusCode, elapsedTime }) => {
        const { grant, params } = request as Partial<Request>;
        const fields = { method, route: url, status: statusCode };
        metrics.requests.observe(fields, elapsedTime / 1000);
        if (statusCode >= 400) metrics.refusals.inc({ status: statusCode });
        request.log[method === 'GET' || statusCode === 429 ? 'debug' : 'info'](
          { ...fields, score: params?.id, tokenId: grant?.id, ms: Math.round(elapsedTime) },
          'a request was answered',
        );
      },
    });
  }
}
