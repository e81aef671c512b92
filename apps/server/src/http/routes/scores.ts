import { fields, validate } from '@attacca/core';
import { CLOSE } from '@attacca/protocol';
import { z } from 'zod';
import { bytesOf, jsonOf, queryOf, type Route, SCORE, sendBytes, untilOf } from '../route.ts';
import { editAnswerSchema, problemSchema, scoreSchema, scoreSummarySchema } from '../schemas.ts';

const settingsPatchSchema = z.strictObject({ title: fields.label.nullish(), tempo: fields.bpm.nullish() });

/** It costs no more to read than an edit, so it does not wait for a job. */
const isSmallJson = (bytes: Uint8Array) => bytes.length < 256 * 1024 && bytes[0] === '{'.charCodeAt(0);

export const scoreRoutes: Route[] = [
  {
    method: 'GET',
    url: '/api/v1/scores',
    summary: 'List the scores',
    needs: 'read',
    answer: z.array(scoreSummarySchema),
    handle: async ({ grant }, { cluster, documents, rooms }) =>
      (await documents.list())
        .filter(({ id }) => (grant.score ?? id) === id)
        .map((score) => ({
          ...score,
          state: rooms.get(score.id)?.status.state ?? cluster?.leaseOf(score.id)?.state ?? 'stopped',
        })),
  },
  {
    method: 'GET',
    url: SCORE,
    summary: 'Read a score as JSON',
    needs: 'read',
    answer: scoreSchema,
    handle: ({ params: { id } }, { documents, rooms }, reply) =>
      rooms.use(id, async () =>
        sendBytes(reply, 'application/json; charset=utf-8', await documents.read(id)),
      ),
  },
  {
    method: 'PUT',
    url: SCORE,
    summary: 'Create a score from any score file, or change only what differs',
    needs: 'edit',
    query: {
      name: 'The name of the file, for error messages',
      follow: "A part to make the musician's events",
    },
    body: scoreSchema,
    example: { format: 1, title: 'Sketch', items: [{ id: 'a', type: 'note', pitch: 60, duration: 1 }] },
    answer: editAnswerSchema.extend({ problems: z.array(problemSchema) }),
    large: true,
    handle: (request, { documents, jobs, rooms }, reply) =>
      rooms.use(
        request.params.id,
        async (room) => {
          const file = {
            bytes: bytesOf(request),
            name: queryOf(request, 'name'),
            follow: queryOf(request, 'follow'),
          };
          const { created, ...answer } = await documents.write(
            room.id,
            isSmallJson(file.bytes)
              ? file
              : { imported: await jobs.chores.run({ chore: 'import', file }, room) },
            request.headers['if-none-match'] === '*',
          );
          reply.code(created ? 201 : 200);
          return answer;
        },
        { mayBeNew: true },
      ),
  },
  {
    method: 'PATCH',
    url: SCORE,
    summary: "Change the score's title or opening tempo",
    needs: 'edit',
    body: settingsPatchSchema,
    example: { title: 'Second sketch' },
    answer: editAnswerSchema,
    handle: (request, { documents, rooms }) =>
      rooms.use(request.params.id, ({ id }) =>
        documents.patchSettings(id, validate(settingsPatchSchema, jsonOf(request), 'the patch')),
      ),
  },
  {
    method: 'DELETE',
    url: SCORE,
    summary: 'Delete a score, with its versions, tokens, takes and sounds',
    status: 204,
    needs: 'manage',
    handle: ({ params: { id } }, { access, connections, documents, rooms, stores, studio }) =>
      rooms.use(id, async (room) => {
        await documents.checkUnlocked(id);
        await room.desk.transport({ action: 'stop', loop: null, speed: 1 });
        // Closed first, so that editors keep the copy that they had.
        connections.hangUp(id, CLOSE.deleted, 'the score was deleted');
        for (const token of access.list(id)) await access.revoke(id, token.id);
        await stores.autoplay.set(id, null);
        await room.desk.removeTakes();
        await documents.remove(id);
        await studio.sounds.remove(id);
        await stores.versions.remove(id);
      }),
  },
  {
    method: 'GET',
    url: `${SCORE}/midi`,
    summary: 'Export a score as a MIDI file',
    needs: 'read',
    query: { until: 'Where to end, in seconds' },
    answer: 'audio/midi',
    handle: (request, { documents, jobs, rooms }, reply) =>
      rooms.use(request.params.id, async (room) => {
        const chore = {
          chore: 'export',
          until: untilOf(request),
          score: await documents.read(room.id),
        } as const;
        return sendBytes(reply, 'audio/midi', await jobs.chores.run(chore, room));
      }),
  },
  {
    method: 'GET',
    url: `${SCORE}/problems`,
    summary: 'List the items that are set aside, and what went wrong in this take',
    needs: 'read',
    answer: z.array(problemSchema),
    handle: ({ params: { id } }, { documents, rooms }) =>
      rooms.use(id, async (room) => {
        const written = await documents.problems(id);
        const { ofNeeds, ofTake } = await room.desk.problems();
        return [...written, ...ofNeeds, ...ofTake];
      }),
  },
];
