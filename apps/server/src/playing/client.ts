import type { ServerMessage } from '@attacca/protocol';

/** The server's end of a live socket. */
export interface Client {
  send(message: ServerMessage): void;
}
