import { validate } from '@attacca/core';
import { autoplaySchema } from '@attacca/protocol';
import { jsonOf, type Route, SCORE } from '../route.ts';

export const autoplayRoutes: Route[] = [
  {
    method: 'GET',
    url: `${SCORE}/autoplay`,
    summary: 'Read how the score plays when the server starts; null if it does not',
    needs: 'read',
    answer: autoplaySchema.nullable(),
    handle: ({ params: { id } }, { rooms, stores }) =>
      rooms.use(id, async () => (await stores.autoplay.get(id)) ?? null),
  },
  {
    method: 'PUT',
    url: `${SCORE}/autoplay`,
    summary: 'Play the score whenever the server starts',
    needs: 'edit',
    body: autoplaySchema,
    example: { stages: 1 },
    answer: autoplaySchema,
    handle: (request, { rooms, stores }) =>
      rooms.use(request.params.id, async ({ id, desk }) => {
        const autoplay = validate(autoplaySchema, request.body?.length ? jsonOf(request) : {}, 'autoplay');
        // A mistyped label should fail now, and not at the next power cut.
        const places = [autoplay.from, autoplay.loop?.from, autoplay.loop?.to];
        await desk.checkPlaces(places.filter((place) => place !== undefined));
        await stores.autoplay.set(id, autoplay);
        return autoplay;
      }),
  },
  {
    method: 'DELETE',
    url: `${SCORE}/autoplay`,
    summary: 'No longer play the score when the server starts',
    needs: 'edit',
    status: 204,
    handle: ({ params: { id } }, { rooms, stores }) => rooms.use(id, () => stores.autoplay.set(id, null)),
  },
];
