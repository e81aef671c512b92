import type { Fields, ItemJson, Played } from '@attacca/core';
import { ClockSync } from '../clock/clock-sync.ts';
import { toShared } from '../clock/mapping.ts';
import { CLOSE } from './constants.ts';
import { Dial, type SocketLike } from './dial.ts';
import { Emitter } from './emitter.ts';
import type { Following } from './following.ts';
import type { InputAnswer, TimedInput } from './inputs.ts';
import type { ClientMessage, EditAnswer, ServerMessage, Topic } from './messages.ts';
import { Outbox } from './outbox.ts';
import { Refused } from './refused.ts';
import type { Lag } from './stages.ts';
import type { Position, TransportCommand } from './transport.ts';

export interface LiveOptions {
  /** `http(s)://` or `ws(s)://` addresses, tried in turn. */
  servers: readonly string[];
  score: string;
  token: string;
  connect(url: string): SocketLike;
  /** Monotonic seconds. Default: `performance.now()`. */
  now?: () => number;
  topics?: readonly Topic[];
}

export type LiveEvents = { [Message in ServerMessage as Message['type']]: Message } & {
  /** `final` means that it will not try again. */
  disconnected: { reason: string; final: boolean };
  /** The mapping in `clock` has changed. `jump` is set when the lock was lost. */
  clock: { jump?: number };
};

/** With another server to turn to, it must be reached well inside the horizon. */
const SILENCE_SECONDS = { alone: 1.5, inCluster: 0.45 };
const HANDSHAKE_SECONDS = 15;
/** Before the next server is tried as well. */
const PATIENCE_SECONDS = { alone: 2, inCluster: 0.12 };
const RETRY_SECONDS = { first: 0.05, longest: 1 };

export function socketUrl(server: string, path: 'live' | 'sync'): string {
  const url = new URL(server);
  return `${/^(https|wss):/.test(url.protocol) ? 'wss' : 'ws'}://${url.host}${url.pathname.replace(/\/$/, '')}/${path}`;
}

/** A client of the live socket that keeps itself connected and its clock locked. */
export class LiveClient extends Emitter<LiveEvents> {
  readonly clock = new ClockSync();
  connected = false;
  /** This machine's monotonic seconds. */
  readonly now: () => number;
  private readonly waiting = new Map<
    unknown,
    { resolve(result: unknown): void; reject(error: Error): void }
  >();
  private topics: readonly Topic[];
  private dial: Dial | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private clockId: string | undefined;
  /** The highest that this clock's cluster has shown. */
  private fence: number | undefined;
  /** When the oldest ping that nothing has followed was sent. */
  private unansweredSince: number | undefined;
  private unanswered = 0;
  private failures = 0;
  private roundTrip = 0;
  private serverIndex = 0;
  private refs = 0;
  /** The last numbered message seen, from which to resume. */
  private seq: number | undefined;
  private readonly outbox = new Outbox({
    now: () => this.now(),
    toShared: (local) =>
      this.connected ? this.clock.mapping && toShared(this.clock.mapping, local) : undefined,
    request: (input) => this.request({ type: 'input', ...input }),
  });

  constructor(private readonly options: LiveOptions) {
    super();
    this.now = options.now ?? (() => performance.now() / 1000);
    this.topics = options.topics ?? [];
    this.open();
  }

  /** Seconds on the shared clock; undefined until locked. */
  sharedNow(): number | undefined {
    return this.clock.mapping && toShared(this.clock.mapping, this.now());
  }

  /** Replaces the topics, now and after each reconnection. */
  subscribe(topics: readonly Topic[]): void {
    this.topics = topics;
    this.send({ type: 'subscribe', topics: [...topics] });
  }

  transport(command: TransportCommand): Promise<Position> {
    return this.request({ type: 'transport', ...command }) as Promise<Position>;
  }

  /**
   * Acts once however often the link drops, or resolves as `stale`.
   * `madeAt` is when the gesture was made, by this client's `now`.
   */
  input(input: TimedInput, madeAt = this.now()): Promise<InputAnswer> {
    return this.outbox.send(input, madeAt);
  }

  /** Gives the follower a key or a frame, dated by this client's clock. While the link is down it is dropped. */
  hear(source: string, played: Played): void {
    const { mapping } = this.clock;
    if (!mapping) return;
    const sound = 'key' in played ? { key: played.key } : { levels: [...played.levels] };
    this.send({ type: 'hear', source, stamp: toShared(mapping, played.time), ...sound });
  }

  chooseSource(name: string | null): Promise<Following> {
    return this.request({ type: 'source', name }) as Promise<Following>;
  }

  /** With 0, the stages of this name no longer lag. */
  async setLag(stage: string, lag: Lag): Promise<void> {
    await this.request({ type: 'lag', stage, lag });
  }

  add(item: ItemJson): Promise<EditAnswer> {
    return this.request({ type: 'add', item }) as Promise<EditAnswer>;
  }

  /** Null removes a field. */
  patch(id: string, fields: Fields): Promise<EditAnswer> {
    return this.request({ type: 'patch', id, fields }) as Promise<EditAnswer>;
  }

  remove(id: string): Promise<EditAnswer> {
    return this.request({ type: 'remove', id }) as Promise<EditAnswer>;
  }

  /** Resolves once it is connected and locked, and rejects if the connection fails first. */
  ready(): Promise<this> {
    return new Promise((resolve, reject) => {
      const settle = (how: () => void) => {
        for (const stop of stops) stop();
        how();
      };
      const check = () => this.connected && this.clock.mapping && settle(() => resolve(this));
      const stops = [
        this.on('clock', check),
        this.on('disconnected', ({ reason }) => settle(() => reject(new Error(reason)))),
      ];
      check();
    });
  }

  /** Reads a file of the score, such as `sounds/NAME`, from the server that it is connected to. */
  async download(path: string): Promise<Uint8Array> {
    const { servers, score, token } = this.options;
    const root = socketUrl(
      servers[this.dial?.index ?? this.serverIndex % servers.length] ?? '',
      'live',
    ).replace(/^ws(.*)live$/, 'http$1');
    const answer = await fetch(`${root}api/v1/scores/${encodeURIComponent(score)}/${path}`, {
      headers: { authorization: `Bearer ${token}` },
    });
    if (!answer.ok) throw new Refused(answer.status, `the server answered ${answer.status}`);
    return new Uint8Array(await answer.arrayBuffer());
  }

  /** Dropped while disconnected. */
  send(message: ClientMessage): void {
    if (this.connected) this.dial?.send(JSON.stringify(message));
  }

  /** Forgets the clock, as after this machine has slept. */
  relock(): void {
    this.clock.reset();
    this.emit('clock', {});
  }

  close(): void {
    this.drop('closed', true);
  }

  private request(message: ClientMessage): Promise<unknown> {
    if (!this.connected) return Promise.reject(new Error('not connected to the server'));
    const ref = ++this.refs;
    this.send({ ...message, ref } as ClientMessage);
    return new Promise((resolve, reject) => this.waiting.set(ref, { resolve, reject }));
  }

  private open(): void {
    const { servers, score, token, connect } = this.options;
    const path = `${encodeURIComponent(score)}?token=${encodeURIComponent(token)}`;
    this.dial = new Dial({
      urls: servers.map((server) => `${socketUrl(server, 'live')}/${path}`),
      first: this.serverIndex,
      patienceSeconds: PATIENCE_SECONDS[this.fence === undefined ? 'alone' : 'inCluster'],
      connect,
      received: (text) => this.receive(text),
      lost: (reason, code) => this.drop(reason, code === CLOSE.revoked || code === CLOSE.deleted),
    });
    this.after(HANDSHAKE_SECONDS, () => this.drop('the server did not answer', false));
  }

  private receive(text: string): void {
    const received = this.now();
    let message: ServerMessage;
    try {
      message = JSON.parse(text);
    } catch {
      this.drop('the server sent something that is not JSON', false);
      return;
    }
    this.unansweredSince = undefined;
    this.unanswered = 0;
    if ('seq' in message) this.seq = message.seq;
    if (
      message.type === 'welcome' &&
      message.clock === this.clockId &&
      (message.fence ?? 0) < (this.fence ?? 0)
    ) {
      this.drop('another server has taken this score over', false, { movesOn: true });
      return;
    }
    if (message.type === 'welcome') this.welcome(message.clock, message.fence);
    else if (message.type === 'pong') {
      this.roundTrip = received - message.sent;
      this.emit('clock', { jump: this.clock.add({ sent: message.sent, shared: message.time, received }) });
      this.outbox.flush();
    } else if (message.type === 'done' || message.type === 'error') {
      const request = this.waiting.get(message.ref);
      this.waiting.delete(message.ref);
      if (message.type === 'done') request?.resolve(message.result);
      else request?.reject(new Refused(message.status, message.message));
      if (request) return;
    }
    this.emit(message.type, message);
  }

  private welcome(clockId: string, fence: number | undefined): void {
    this.connected = true;
    this.failures = 0;
    this.fence = fence;
    if (this.clockId !== clockId) this.relock();
    this.clockId = clockId;
    if (this.topics.length > 0) this.send({ type: 'subscribe', topics: [...this.topics], after: this.seq });
    this.ping();
  }

  private ping(): void {
    const sent = this.now();
    this.unansweredSince ??= sent;
    // Counting pings as well keeps a client that was itself frozen from blaming the link.
    const isHurried = this.fence !== undefined;
    const patience = isHurried ? SILENCE_SECONDS.inCluster + this.roundTrip : SILENCE_SECONDS.alone;
    if (++this.unanswered > (isHurried ? 2 : 3) && sent - this.unansweredSince > patience) {
      this.drop('the server went silent', false, { movesOn: true });
      return;
    }
    this.send({ type: 'ping', sent });
    this.after(this.clock.pingInterval, () => this.ping());
  }

  private drop(reason: string, final: boolean, { movesOn = false } = {}): void {
    const { dial } = this;
    this.dial = undefined;
    this.serverIndex = dial?.index ?? this.serverIndex;
    this.connected = false;
    this.unansweredSince = undefined;
    dial?.close();
    for (const { reject } of this.waiting.values()) reject(new Error(reason));
    this.waiting.clear();
    clearTimeout(this.timer);
    if (final) this.outbox.close(new Error(reason));
    else {
      if (movesOn || this.failures > 0) this.serverIndex++;
      // A takeover is over in about a second, so in a cluster the first tries come quickly.
      const doublings = this.failures++ / (this.fence === undefined ? 1 : 8);
      this.after(Math.min(RETRY_SECONDS.longest, RETRY_SECONDS.first * 2 ** doublings), () => this.open());
    }
    if (dial) this.emit('disconnected', { reason, final });
  }

  private after(seconds: number, run: () => void): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(run, seconds * 1000);
  }
}
