import type { ServerMessage } from '@attacca/protocol';

/** Encodes the rooms' messages for their sockets, so that the main thread only passes them on. */
export class Post {
  private last: { message: ServerMessage; text: string } | undefined;
  private sockets: number[] = [];

  constructor(private readonly deliver: (sockets: number[], text: string) => void) {}

  /** A message that goes to many crosses over once. A stage's does not wait for the others. */
  send(socket: number, message: ServerMessage): void {
    if (message !== this.last?.message) {
      this.flush();
      this.last = { message, text: JSON.stringify(message) };
    }
    const isFirst = this.sockets.push(socket) === 1;
    if (message.type === 'batch') this.flush();
    else if (isFirst) queueMicrotask(() => this.flush());
  }

  private flush(): void {
    const { last, sockets } = this;
    this.sockets = [];
    if (last && sockets.length > 0) this.deliver(sockets, last.text);
  }
}
