import { validate } from '@attacca/core';
import { lockSchema } from '@attacca/protocol';
import { jsonOf, type Route, SCORE } from '../route.ts';

export const lockRoutes: Route[] = [
  {
    method: 'GET',
    url: `${SCORE}/lock`,
    summary: 'Read whether the show lock is on',
    needs: 'read',
    answer: lockSchema,
    handle: ({ params: { id } }, { documents, rooms }) =>
      rooms.use(id, async () => ({ locked: await documents.isLocked(id) })),
  },
  {
    method: 'PUT',
    url: `${SCORE}/lock`,
    summary:
      'Turn the show lock on or off; while it is on, all that would change the score or what is kept with it is refused with 423',
    needs: 'transport',
    body: lockSchema,
    example: { locked: false },
    answer: lockSchema,
    handle: (request, { documents, rooms }) =>
      rooms.use(request.params.id, async ({ id }) => {
        const lock = validate(lockSchema, jsonOf(request), 'the lock');
        await documents.setLocked(id, lock.locked);
        return lock;
      }),
  },
];
