import type { WebSocket } from 'ws';
import type { Grant } from './access.ts';

/** What may wait for a slow reader, beyond the largest single message. */
const BACKLOG_BYTES = 8 * 1024 * 1024;
const PING_MS = 15_000;
const LONGEST_REASON_BYTES = 123;

/** One WebSocket, at a bounded cost however it behaves. */
export class Connection {
  answered = true;
  /** Set once the server has closed it. What a client sent before closing it itself still counts. */
  closedWith: number | undefined;
  private largest = 0;

  constructor(
    readonly id: number,
    readonly score: string,
    readonly grant: Grant,
    readonly socket: WebSocket,
  ) {}

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  send(data: string | Uint8Array): void {
    if (!this.isOpen) return;
    this.largest = Math.max(this.largest, data.length);
    if (this.socket.bufferedAmount > BACKLOG_BYTES + this.largest) this.socket.terminate();
    else this.socket.send(data);
  }

  close(code: number, reason: string): void {
    const short = Buffer.from(reason)
      .subarray(0, LONGEST_REASON_BYTES - 3)
      .toString();
    this.closedWith ??= code;
    this.socket.resume();
    this.socket.close(code, short);
  }
}

/** Every open socket of a server. One that answers no ping is dropped. */
export class Connections {
  private readonly byId = new Map<number, Connection>();
  private readonly timer = setInterval(() => this.dropSilent(), PING_MS).unref();
  private lastId = 0;

  add(score: string, grant: Grant, socket: WebSocket): Connection {
    const connection = new Connection(++this.lastId, score, grant, socket);
    const heard = () => {
      connection.answered = true;
    };
    this.byId.set(connection.id, connection);
    socket.on('pong', heard).on('message', heard);
    // `ws` closes the socket itself after a protocol error.
    socket.on('error', () => {}).on('close', () => this.byId.delete(connection.id));
    return connection;
  }

  get(id: number): Connection | undefined {
    return this.byId.get(id);
  }

  all(): Connection[] {
    return [...this.byId.values()];
  }

  /** Closes the sockets of one score. */
  hangUp(score: string, code: number, reason: string): void {
    for (const each of this.all()) if (each.score === score) each.close(code, reason);
  }

  openWith(tokenId: string): Connection[] {
    return this.all().filter(({ grant }) => grant.id === tokenId);
  }

  /** Gives each socket a moment to take what was last sent. */
  async closeAll(): Promise<void> {
    clearInterval(this.timer);
    const closed = this.all().map(({ socket }) => new Promise((resolve) => socket.once('close', resolve)));
    for (const connection of this.all()) connection.close(1001, 'the server is shutting down');
    const timer = setTimeout(() => {
      for (const { socket } of this.all()) socket.terminate();
    }, 500);
    await Promise.all(closed);
    clearTimeout(timer);
  }

  private dropSilent(): void {
    for (const connection of this.byId.values()) {
      if (!connection.answered) connection.socket.terminate();
      else connection.socket.ping();
      connection.answered = false;
    }
  }
}
