import { validate } from '@attacca/core';
import {
  inputAnswerSchema,
  positionSchema,
  stageStatusSchema,
  timedInputSchema,
  transportCommandSchema,
} from '@attacca/protocol';
import { z } from 'zod';
import { jsonOf, type Route, SCORE } from '../route.ts';

export const playingRoutes: Route[] = [
  {
    method: 'GET',
    url: `${SCORE}/transport`,
    summary: 'Read the state and position',
    needs: 'read',
    answer: positionSchema,
    handle: ({ params: { id } }, { rooms }) => rooms.use(id, (room) => room.desk.position()),
  },
  {
    method: 'POST',
    url: `${SCORE}/transport`,
    summary: 'Play, pause, stop or seek; set the rehearsal loop and the speed',
    needs: 'transport',
    body: transportCommandSchema,
    example: { action: 'play' },
    answer: positionSchema,
    handle: (request, { rooms }) =>
      rooms.use(request.params.id, (room) =>
        room.desk.transport(validate(transportCommandSchema, jsonOf(request), 'the command')),
      ),
  },
  {
    method: 'POST',
    url: `${SCORE}/inputs`,
    summary: 'Send one input',
    needs: 'input',
    body: timedInputSchema,
    example: { next: true },
    answer: inputAnswerSchema,
    handle: (request, { rooms }) => rooms.use(request.params.id, (room) => room.desk.input(jsonOf(request))),
  },
  {
    method: 'GET',
    url: `${SCORE}/stages`,
    summary: 'List the connected stages',
    needs: 'read',
    answer: z.array(stageStatusSchema),
    handle: ({ params: { id } }, { rooms }) => rooms.use(id, (room) => room.desk.stages()),
  },
];
