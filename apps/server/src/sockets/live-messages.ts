import { InputError, parseInput, validate } from '@attacca/core';
import { type Permission, clientMessageSchemas as schemas, transportCommandSchema } from '@attacca/protocol';
import type { Client } from '../room/dispatch.ts';
import type { Room } from '../room/room.ts';
import type { Services } from '../services.ts';

export interface Session {
  client: Client;
  room: Room;
  services: Services;
}

export type Json = Record<string, unknown>;

interface Handler {
  /** Checked before `handle` is called. */
  needs: Permission;
  /** How many messages it counts as in the socket's rate limit. Default: 1. */
  cost?: number;
  /** The result goes back in `done`, if the message has a `ref`. */
  handle(message: Json, session: Session): unknown;
}

const bodyOf = ({ type: _type, ref: _ref, ...body }: Json) => body;
const bytesOf = (json: unknown) => new TextEncoder().encode(JSON.stringify(json));

/** What each message of the live socket needs and does. */
export const LIVE_MESSAGES: Record<keyof typeof schemas, Handler> = {
  ping: {
    needs: 'read',
    handle(message, { client, services }) {
      const time = services.clock.now();
      client.send({ type: 'pong', sent: validate(schemas.ping, message, 'ping').sent, time });
    },
  },
  subscribe: {
    needs: 'read',
    cost: 25,
    handle(message, { client, room }) {
      const { topics, after } = validate(schemas.subscribe, message, 'subscribe');
      room.subscribe(client, topics, after);
    },
  },
  stage: {
    needs: 'stage',
    handle(message, { client, room }) {
      const { type: _type, ...report } = validate(schemas.stage, message, 'stage');
      room.updateStage(client, report);
    },
  },
  listen: {
    needs: 'read',
    cost: 25,
    handle(message, { client, room }) {
      const { type: _type, ...report } = validate(schemas.listen, message, 'listen');
      room.updateStage(client, report, { listening: true });
    },
  },
  prepare: {
    needs: 'read',
    handle(message, { client, room }) {
      validate(schemas.prepare, message, 'prepare');
      return room.audio.prepare(client);
    },
  },
  audio: {
    needs: 'stage',
    handle(message, { room }) {
      const report = validate(schemas.audio, message, 'audio');
      for (const problem of report.problems ?? []) room.report(problem);
      room.audience.publish('audio', () => report);
    },
  },
  readings: {
    needs: 'stage',
    handle(message, { room }) {
      const { readings } = validate(schemas.readings, message, 'readings');
      room.player.atLine((engine) => {
        if (engine.state !== 'playing') return;
        for (const { variable, value } of readings)
          room.player.call({ call: 'input', input: parseInput({ set: variable, value }) });
      });
    },
  },
  transport: {
    needs: 'transport',
    handle: (message, { room }) =>
      room.resume.logged(room.transport(validate(transportCommandSchema, bodyOf(message), 'the command'))),
  },
  input: {
    needs: 'input',
    handle: (message, { room, client }) => room.resume.logged(room.inputs.receive(bodyOf(message), client)),
  },
  hear: {
    needs: 'input',
    handle(message, { room, client, services }) {
      const {
        source,
        key,
        levels,
        stamp: time = services.clock.now(),
      } = validate(schemas.hear, message, 'hear');
      if (key !== undefined) room.listening.hear(source, { key, time }, client);
      else if (levels) room.listening.hear(source, { levels: Uint8Array.from(levels), time }, client);
      else throw new InputError('hear needs "key" or "levels"');
    },
  },
  source: {
    needs: 'transport',
    handle: (message, { room }) => room.listening.choose(validate(schemas.source, message, 'source').name),
  },
  add: {
    needs: 'edit',
    handle(message, { room, services }) {
      const { item } = validate(schemas.add, message, 'add');
      return services.rooms.use(room.id, () => services.documents.addItem(room.id, bytesOf(item)));
    },
  },
  patch: {
    needs: 'edit',
    handle(message, { room, services }) {
      const { id, fields } = validate(schemas.patch, message, 'patch');
      return services.rooms.use(room.id, () => services.documents.patchItem(room.id, id, bytesOf(fields)));
    },
  },
  remove: {
    needs: 'edit',
    handle(message, { room, services }) {
      const { id } = validate(schemas.remove, message, 'remove');
      return services.rooms.use(room.id, () => services.documents.removeItem(room.id, id));
    },
  },
};
