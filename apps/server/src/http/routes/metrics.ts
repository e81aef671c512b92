import type { Route } from '../route.ts';

export const metricsRoutes: Route[] = [
  {
    method: 'GET',
    url: '/metrics',
    summary: 'Read the Prometheus figures',
    needs: 'manage',
    answer: 'text/plain',
    handle: async (_request, { metrics }, reply) =>
      reply.type(metrics.registry.contentType).send(await metrics.text()),
  },
];
