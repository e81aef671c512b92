import { encodeFaust } from '@attacca/audio';
import { LIMITS, quote } from '@attacca/core';
import { decodeText } from '@attacca/formats';
import { findSound, type SoundInfo, soundInfoSchema } from '@attacca/protocol';
import { z } from 'zod';
import { Refusal } from '../../base/refusal.ts';
import type { Services } from '../../services/services.ts';
import type { RoomHandle } from '../../threads/room-handle.ts';
import { bytesOf, queryOf, type Request, type Route, SCORE, sendBytes } from '../route.ts';

const SOUND = `${SCORE}/sounds/:sound`;
const BINARY = 'application/octet-stream';

const withSound = <Result>(
  { params }: Request,
  { rooms, studio }: Services,
  work: (sound: SoundInfo, room: RoomHandle) => Promise<Result>,
) =>
  rooms.use(params.id, async (room) => {
    const sound = findSound(await studio.sounds.list(room.id), params.sound);
    if (!sound) throw new Refusal(404, `this score has no sound ${quote(params.sound)}`);
    return work(sound, room);
  });

export const audioRoutes: Route[] = [
  {
    method: 'GET',
    url: `${SCORE}/sounds`,
    summary: "List a score's sounds",
    needs: 'read',
    answer: z.array(soundInfoSchema),
    handle: ({ params: { id } }, { rooms, studio }) => rooms.use(id, () => studio.sounds.list(id)),
  },
  {
    method: 'PUT',
    url: SOUND,
    summary: 'Upload a WAV, AIFF, FLAC or MP3 file under a name',
    needs: 'edit',
    body: BINARY,
    bodyBytes: LIMITS.soundBytes,
    answer: soundInfoSchema,
    handle: (request, { rooms, studio }) =>
      rooms.use(request.params.id, async (room) => {
        const info = await studio.upload(room.id, request.params.sound, bytesOf(request));
        room.tell.soundsChanged();
        return info;
      }),
  },
  {
    method: 'GET',
    url: SOUND,
    summary: 'Download a sound as it was uploaded',
    needs: 'read',
    answer: BINARY,
    handle: (request, services, reply) =>
      withSound(request, services, async ({ hash }) =>
        sendBytes(reply, BINARY, await services.studio.sounds.bytes(hash)),
      ),
  },
  {
    method: 'GET',
    url: `${SOUND}/peaks`,
    summary: "Read a sound's waveform, as the highest level in each of equal stretches",
    needs: 'read',
    answer: soundInfoSchema.extend({ peaks: z.array(z.number()) }),
    handle: (request, services) =>
      withSound(request, services, async (sound) => ({
        ...sound,
        peaks: await services.studio.sounds.peaks(sound.hash),
      })),
  },
  {
    method: 'DELETE',
    url: SOUND,
    summary: 'Delete a sound',
    status: 204,
    needs: 'edit',
    handle: (request, services) =>
      withSound(request, services, async ({ name }, room) => {
        await services.studio.sounds.remove(room.id, name);
        room.tell.soundsChanged();
      }),
  },
  {
    method: 'GET',
    url: `${SCORE}/faust/:key`,
    summary: "Download one of the score's Faust definitions, compiled, as a stage does",
    needs: 'read',
    query: { memory: '`shared` for code whose nodes share one memory, as in a browser. Default: `own`' },
    answer: BINARY,
    handle: (request, { rooms, studio }, reply) =>
      rooms.use(request.params.id, async (room) => {
        const { key } = request.params;
        const code = await room.desk.faustCode(key);
        if (code === undefined)
          throw new Refusal(404, `this score has no Faust code with the key ${quote(key)}`);
        const memory = queryOf(request, 'memory') === 'shared' ? 'shared' : 'own';
        return sendBytes(reply, BINARY, encodeFaust(await studio.faust.compile(code, memory)));
      }),
  },
  {
    method: 'POST',
    url: `${SCORE}/faust`,
    summary: 'Compile Faust code that is not in the score yet, to see its errors',
    needs: 'edit',
    body: 'text/plain',
    changesNothing: true,
    answer: BINARY,
    handle: (request, { rooms, studio }, reply) =>
      rooms.use(request.params.id, async () =>
        sendBytes(reply, BINARY, encodeFaust(await studio.faust.compile(decodeText(bytesOf(request))))),
      ),
  },
];
