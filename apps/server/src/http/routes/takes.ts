import { Readable } from 'node:stream';
import { quote } from '@attacca/core';
import { type TakeInfo, takeInfoSchema } from '@attacca/protocol';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { Refusal } from '../../base/refusal.ts';
import type { Services } from '../../services/services.ts';
import type { ReplayOrder } from '../../takes/replayer.ts';
import { type Request, type Route, SCORE, untilOf } from '../route.ts';

const TAKE = `${SCORE}/takes/:take`;
const JSON_LINES = 'application/x-ndjson';
const CHUNKS_AT_ONCE = 64;
const UNTIL = { until: 'Where to end, in seconds' };

const takesOf = ({ params }: Request, { rooms }: Services) =>
  rooms.use(params.id, (room) => room.desk.takes());

async function takeOf(request: Request, services: Services): Promise<TakeInfo> {
  const { take: id } = request.params;
  const take = (await takesOf(request, services)).find((each) => id === 'last' || each.id === id);
  if (!take)
    throw new Refusal(404, id === 'last' ? 'this score has no takes' : `no take has the id ${quote(id)}`);
  return take;
}

/** The log as far as `take` describes it, though it may still be growing. */
async function* chunksOf(score: string, take: TakeInfo, { stores }: Services): AsyncGenerator<Uint8Array> {
  for (let index = 0, bytes = 0; bytes < take.bytes; ) {
    const chunks = await stores.takes.chunks(score, take.id, index, CHUNKS_AT_ONCE);
    if (chunks.length === 0) throw new Refusal(404, 'the take was deleted while it was being read');
    for (const chunk of chunks) {
      if (bytes >= take.bytes) return;
      if (chunk.index !== index++) throw new Refusal(500, "the storage has lost part of this take's log");
      bytes += chunk.bytes.length;
      yield chunk.bytes;
    }
  }
}

const asFile = (reply: FastifyReply, type: string, name: string) =>
  reply.type(type).header('content-disposition', `attachment; filename="${name}"`);

const replayed =
  (as: ReplayOrder['as'], type: string, ending: string): Route['handle'] =>
  async (request, services, reply) => {
    const until = untilOf(request);
    const take = await takeOf(request, services);
    const output = await services.replayer.run(async () => {
      const chunks = [];
      for await (const chunk of chunksOf(request.params.id, take, services)) chunks.push(chunk);
      return { chunks, as, until };
    });
    if (reply.raw.destroyed) output.destroy();
    return asFile(reply, type, `${take.id}${ending}`).send(output);
  };

export const takeRoutes: Route[] = [
  {
    method: 'GET',
    url: `${SCORE}/takes`,
    summary: 'List the takes, newest first',
    needs: 'read',
    answer: z.array(takeInfoSchema),
    handle: takesOf,
  },
  {
    method: 'GET',
    url: TAKE,
    summary: 'Download the log of a take',
    needs: 'read',
    answer: JSON_LINES,
    handle: async (request, services, reply) => {
      const take = await takeOf(request, services);
      const log = Readable.from(chunksOf(request.params.id, take, services), { objectMode: false });
      return asFile(reply, JSON_LINES, `${take.id}.take.jsonl`).send(log);
    },
  },
  {
    method: 'GET',
    url: `${TAKE}/trace`,
    summary: 'Replay a take to its trace',
    needs: 'read',
    query: UNTIL,
    answer: JSON_LINES,
    handle: replayed('trace', JSON_LINES, '.trace.jsonl'),
  },
  {
    method: 'GET',
    url: `${TAKE}/midi`,
    summary: 'Export a take as a MIDI file',
    needs: 'read',
    query: UNTIL,
    answer: 'audio/midi',
    handle: replayed('midi', 'audio/midi', '.mid'),
  },
  {
    method: 'DELETE',
    url: TAKE,
    summary: 'Delete a take',
    needs: 'edit',
    status: 204,
    handle: async (request, services) => {
      const take = await takeOf(request, services);
      if (take.state === 'running') throw new Refusal(409, 'this take is still running; stop it first');
      await services.stores.takes.remove(request.params.id, take.id);
    },
  },
];
