import { validate } from '@attacca/core';
import { type Permission, clientMessageSchemas as schemas } from '@attacca/protocol';
import type { Json, RoomMessageType } from '../room/live-messages.ts';
import type { Services } from '../services/services.ts';

export interface Session {
  score: string;
  services: Pick<Services, 'rooms' | 'documents'>;
}

interface Rule {
  /** Checked before it is handled. */
  needs: Permission;
  /** How many messages it counts as in the socket's rate limit. Default: 1. */
  cost?: number;
}

export const LIVE_RULES: Record<keyof typeof schemas, Rule> = {
  ping: { needs: 'read' },
  subscribe: { needs: 'read', cost: 25 },
  stage: { needs: 'stage' },
  listen: { needs: 'read', cost: 25 },
  lag: { needs: 'transport' },
  prepare: { needs: 'read' },
  audio: { needs: 'stage' },
  readings: { needs: 'stage' },
  transport: { needs: 'transport' },
  input: { needs: 'input' },
  hear: { needs: 'input' },
  source: { needs: 'transport' },
  add: { needs: 'edit' },
  patch: { needs: 'edit' },
  remove: { needs: 'edit' },
};

const bytesOf = (json: unknown) => new TextEncoder().encode(JSON.stringify(json));

/** These go to the document. All others but `ping` go to the room. */
export const EDITS: Record<
  Exclude<keyof typeof schemas, RoomMessageType | 'ping'>,
  (message: Json, session: Session) => Promise<unknown>
> = {
  add(message, { score, services: { rooms, documents } }) {
    const { item } = validate(schemas.add, message, 'add');
    return rooms.use(score, () => documents.addItem(score, bytesOf(item)));
  },
  patch(message, { score, services: { rooms, documents } }) {
    const { id, fields } = validate(schemas.patch, message, 'patch');
    return rooms.use(score, () => documents.patchItem(score, id, bytesOf(fields)));
  },
  remove(message, { score, services: { rooms, documents } }) {
    const { id } = validate(schemas.remove, message, 'remove');
    return rooms.use(score, () => documents.removeItem(score, id));
  },
};
