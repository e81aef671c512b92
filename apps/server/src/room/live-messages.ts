import { InputError, parseInput, validate } from '@attacca/core';
import {
  clientMessageSchemas as schemas,
  type TransportCommand,
  transportCommandSchema,
} from '@attacca/protocol';
import type { Client } from '../playing/client.ts';
import type { Room } from './room.ts';

export type Json = Record<string, unknown>;

export interface Session {
  client: Client;
  room: Room;
  desk: { transport(command: TransportCommand): unknown; input(json: unknown, from: Client): unknown };
  now: number;
}

const bodyOf = ({ type: _type, ref: _ref, ...body }: Json) => body;

/** What each message of the live socket does in its room. The result goes back in `done`. */
export const ROOM_MESSAGES = {
  subscribe(message, { client, room }) {
    const { topics, after } = validate(schemas.subscribe, message, 'subscribe');
    room.news.feed.subscribe(client, topics, after);
  },
  stage(message, { client, room }) {
    const { type: _type, ...report } = validate(schemas.stage, message, 'stage');
    room.updateStage(client, report);
  },
  listen(message, { client, room }) {
    const { type: _type, ...report } = validate(schemas.listen, message, 'listen');
    room.updateStage(client, report, { listening: true });
  },
  lag(message, { room }) {
    const { stage, lag } = validate(schemas.lag, message, 'lag');
    room.stages.setLag(stage, lag);
  },
  prepare(message, { client, room }) {
    validate(schemas.prepare, message, 'prepare');
    return room.audio.prepare(client);
  },
  audio(message, { room }) {
    const report = validate(schemas.audio, message, 'audio');
    for (const problem of report.problems ?? []) room.report(problem);
    room.news.feed.audience.publish('audio', () => report);
  },
  readings(message, { room }) {
    const { readings } = validate(schemas.readings, message, 'readings');
    room.player.atLine((engine) => {
      if (engine.state !== 'playing') return;
      for (const { variable, value } of readings)
        room.player.call({ call: 'input', input: parseInput({ set: variable, value }) });
    });
  },
  transport: (message, { desk }) =>
    desk.transport(validate(transportCommandSchema, bodyOf(message), 'the command')),
  input: (message, { desk, client }) => desk.input(bodyOf(message), client),
  hear(message, { room, client, now }) {
    const { source, key, levels, stamp: time = now } = validate(schemas.hear, message, 'hear');
    if (key !== undefined) room.listening.hear(source, { key, time }, client);
    else if (levels) room.listening.hear(source, { levels: Uint8Array.from(levels), time }, client);
    else throw new InputError('hear needs "key" or "levels"');
  },
  source: (message, { room }) => room.listening.choose(validate(schemas.source, message, 'source').name),
} satisfies Record<string, (message: Json, session: Session) => unknown>;

export type RoomMessageType = keyof typeof ROOM_MESSAGES;
