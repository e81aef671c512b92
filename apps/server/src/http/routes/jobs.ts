import { randomUUID } from 'node:crypto';
import { InputError, isRecord, quote } from '@attacca/core';
import { jobDetailSchema, jobsReportSchema, previewSchema } from '@attacca/protocol';
import { z } from 'zod';
import { Refusal } from '../../base/refusal.ts';
import { jsonOf, type Route, SCORE } from '../route.ts';

export const jobRoutes: Route[] = [
  {
    method: 'GET',
    url: `${SCORE}/jobs`,
    summary: "List the take's jobs and the imports under way, and say which computes may be late",
    needs: 'read',
    answer: jobsReportSchema,
    handle: ({ params: { id } }, { rooms }) =>
      // A score that is being imported does not exist yet.
      rooms.use(id, (room) => room.desk.jobs(), { mayBeNew: !!rooms.get(id)?.chores.size }),
  },
  {
    method: 'GET',
    url: `${SCORE}/jobs/:job`,
    summary: 'Read one job, with the items that play for it and what its code printed',
    needs: 'read',
    answer: jobDetailSchema,
    handle: ({ params: { id, job } }, { rooms }) =>
      rooms.use(id, async (room) => {
        const detail = await room.desk.job(job);
        if (!detail) throw new Refusal(404, `no job of this take has the id ${quote(job)}`);
        return detail;
      }),
  },
  {
    method: 'POST',
    url: `${SCORE}/preview`,
    summary:
      'Run a compute without playing it: the one with this `id`, with any other fields in place of its own',
    needs: 'edit',
    body: z.looseObject({ id: z.string().optional() }),
    example: { task: 'euclid', args: { pulses: 3, steps: 8 } },
    answer: previewSchema,
    changesNothing: true,
    handle: (request, { rooms }, reply) =>
      rooms.use(request.params.id, ({ desk, tell }) => {
        const given = jsonOf(request);
        if (!isRecord(given)) throw new InputError(`a compute must be an object, not ${quote(given)}`);
        const name = randomUUID();
        reply.raw.once('close', () => tell.cancelPreview(name));
        return desk.preview(name, given);
      }),
  },
];
