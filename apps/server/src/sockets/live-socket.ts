import { isRecord, quote, validate } from '@attacca/core';
import { CLOSE, clientMessageSchemas, LIVE_VERSION, type ServerMessage } from '@attacca/protocol';
import { authorize } from '../access/access.ts';
import type { Connection } from '../access/connections.ts';
import { Refusal } from '../base/refusal.ts';
import type { Json, RoomMessageType } from '../room/live-messages.ts';
import type { Services } from '../services/services.ts';
import type { RoomHandle } from '../threads/room-handle.ts';
import { EDITS, LIVE_RULES } from './live-messages.ts';

/** A frame counts as one more message for each stretch of this length. */
const BYTES_PER_MESSAGE = 4096;
/** A socket that is over its limit is not read for this long, so that even refusing it costs little. */
const REST_SECONDS = 0.5;

const isEdit = (type: unknown): type is keyof typeof EDITS =>
  typeof type === 'string' && Object.hasOwn(EDITS, type);

function parseFrame(data: Buffer, isBinary: boolean): Json | undefined {
  try {
    const message: unknown = isBinary ? undefined : JSON.parse(data.toString());
    return isRecord(message) ? message : undefined;
  } catch {
    return undefined;
  }
}

/** A frame that is not a JSON object closes the socket. A faulty message only gets an `error`. */
export function serveLive(connection: Connection, room: RoomHandle, services: Services): Promise<void> {
  const { grant, socket } = connection;
  const allowance = services.allowances.forSocket(grant);
  const send = (message: ServerMessage) => connection.send(JSON.stringify(message));
  let isStage = false;
  send({
    type: 'welcome',
    version: LIVE_VERSION,
    score: room.id,
    clock: services.clockId,
    role: grant.role,
    fence: room.fence,
  });

  function handle(message: Json, bytes: number): unknown {
    const { type } = message;
    const isKnown = typeof type === 'string' && Object.hasOwn(LIVE_RULES, type);
    const rule = isKnown ? LIVE_RULES[type as keyof typeof LIVE_RULES] : undefined;
    if (allowance.spend((rule?.cost ?? 1) + bytes / BYTES_PER_MESSAGE) > 0) {
      if (!socket.isPaused) services.clock.after(REST_SECONDS, () => socket.resume());
      socket.pause();
      throw new Refusal(429, `a socket may send ${allowance.perSecond} messages a second at most`);
    }
    if (type !== 'ping') services.allowances.charge(grant, 'messages');
    if (!rule)
      throw new Refusal(400, `type must be one of ${Object.keys(LIVE_RULES).join(', ')}, not ${quote(type)}`);
    authorize(grant, rule.needs, room.id);
    if (type === 'ping') return pong(message);
    if (isEdit(type)) return EDITS[type](message, { score: room.id, services });
    isStage ||= type === 'stage';
    return room.desk.receive(connection.id, type as RoomMessageType, message).then(({ result, seconds }) => {
      allowance.chargeTime(seconds);
      return result;
    });
  }

  /** It is answered here, so that a room that is busy does not look like a slow link. */
  function pong(message: Json): void {
    const time = services.clock.now();
    send({ type: 'pong', sent: validate(clientMessageSchemas.ping, message, 'ping').sent, time });
    if (isStage) room.tell.touch(connection.id);
  }

  socket.on('message', (data: Buffer, isBinary) => {
    const message = parseFrame(data, isBinary);
    if (!message) connection.close(1007, 'each frame must be the text of one JSON object');
    if (!message || connection.closedWith) return;
    const ref = typeof message.ref === 'string' || typeof message.ref === 'number' ? message.ref : undefined;
    const done = (result: unknown) => {
      // The sender of a dropped input is told even if it asked for no answer.
      if (ref !== undefined || (isRecord(result) && result.status === 'stale'))
        send({ type: 'done', ref, result });
    };
    const fail = (error: unknown) => {
      const { status, message: text } = Refusal.from(error) ?? new Refusal(500, 'internal error');
      // Left unanswered, an input is sent again, to the server that has taken over.
      if (status === 503 && !isEdit(message.type)) return connection.close(CLOSE.moved, text);
      if (status >= 500) services.log.error({ score: room.id, err: error }, 'a live message failed');
      services.metrics.refusals.inc({ status });
      send({ type: 'error', ref, status, message: text });
    };
    try {
      const result = handle(message, data.length);
      if (result instanceof Promise) result.then(done, fail);
      else done(result);
    } catch (error) {
      fail(error);
    }
  });
  return new Promise((resolve) => socket.on('close', () => resolve(room.tell.leave(connection.id))));
}
