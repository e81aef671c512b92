import type { Fields, ItemJson, Problem, ScoreJson } from '@attacca/core';
import type { Autoplay } from '../live/autoplay.ts';
import type { SocketLike } from '../live/dial.ts';
import type { InputAnswer, TimedInput } from '../live/inputs.ts';
import { LiveClient } from '../live/live-client.ts';
import type { EditAnswer, Topic } from '../live/messages.ts';
import { Refused } from '../live/refused.ts';
import type { NewToken, TokenInfo, TokenRequest } from '../live/roles.ts';
import type { StageStatus } from '../live/stages.ts';
import type { TakeInfo } from '../live/takes.ts';
import type { Position, TransportCommand } from '../live/transport.ts';

export interface AttaccaOptions {
  /** Such as `http://127.0.0.1:7440`. */
  url: string;
  token: string;
  /** Default: the global `WebSocket`, or in Node that of the `ws` package. */
  connect?(url: string): SocketLike;
}

export interface ScoreListing {
  id: string;
  title?: string;
  items: number;
  modified: string;
  state: Position['state'];
}

type Body = object | string | Uint8Array;
type Socket = new (url: string) => SocketLike;

/** A server, as a program sees it. Whatever the server refuses rejects with `Refused`. */
export class Attacca {
  constructor(private readonly options: AttaccaOptions) {}

  scores(): Promise<ScoreListing[]> {
    return this.json('GET', []);
  }

  /** Makes no request, so the score need not exist yet. */
  score(id: string): ScoreClient {
    return new ScoreClient(this, id, this.options);
  }

  /** Any route under /api/v1/scores. An object goes as JSON; text and bytes go as they are. */
  async request(method: string, path: string[], body?: Body): Promise<Response> {
    const { url, token } = this.options;
    const address = [`${url.replace(/\/$/, '')}/api/v1/scores`, ...path.map(encodeURIComponent)].join('/');
    const response = await fetch(address, {
      method,
      headers: { authorization: `Bearer ${token}` },
      body:
        body instanceof Uint8Array ? body.slice() : typeof body === 'object' ? JSON.stringify(body) : body,
    });
    if (response.ok) return response;
    const { detail } = (await response.json().catch(() => ({}))) as { detail?: string };
    throw new Refused(response.status, detail ?? `the server answered ${response.status}`);
  }

  async json<Answer>(method: string, path: string[], body?: Body): Promise<Answer> {
    const response = await this.request(method, path, body);
    return (response.status === 204 ? undefined : await response.json()) as Answer;
  }
}

/** One score's routes. */
export class ScoreClient {
  constructor(
    private readonly server: Attacca,
    readonly id: string,
    private readonly options: AttaccaOptions,
  ) {}

  read(): Promise<ScoreJson> {
    return this.call('GET');
  }

  /** Creates it, or changes only what differs. Text and bytes may be any file that can be imported. */
  write(score: Partial<ScoreJson> | string | Uint8Array): Promise<EditAnswer & { problems: Problem[] }> {
    return this.call('PUT', [], score);
  }

  delete(): Promise<void> {
    return this.call('DELETE');
  }

  add(item: ItemJson): Promise<EditAnswer> {
    return this.call('POST', ['items'], item);
  }

  /** Null removes a field. */
  patch(id: string, fields: Fields): Promise<EditAnswer> {
    return this.call('PATCH', ['items', id], fields);
  }

  remove(id: string): Promise<EditAnswer> {
    return this.call('DELETE', ['items', id]);
  }

  position(): Promise<Position> {
    return this.call('GET', ['transport']);
  }

  transport(command: TransportCommand): Promise<Position> {
    return this.call('POST', ['transport'], command);
  }

  /** For inputs that are many or rhythmic, use `live()`. */
  input(input: TimedInput): Promise<InputAnswer> {
    return this.call('POST', ['inputs'], input);
  }

  stages(): Promise<StageStatus[]> {
    return this.call('GET', ['stages']);
  }

  problems(): Promise<Problem[]> {
    return this.call('GET', ['problems']);
  }

  tokens(): Promise<TokenInfo[]> {
    return this.call('GET', ['tokens']);
  }

  makeToken(request: TokenRequest): Promise<NewToken> {
    return this.call('POST', ['tokens'], request);
  }

  revokeToken(id: string): Promise<void> {
    return this.call('DELETE', ['tokens', id]);
  }

  autoplay(): Promise<Autoplay | null> {
    return this.call('GET', ['autoplay']);
  }

  /** Null ends it. */
  async setAutoplay(autoplay: Autoplay | null): Promise<void> {
    await this.call(autoplay ? 'PUT' : 'DELETE', ['autoplay'], autoplay ?? undefined);
  }

  takes(): Promise<TakeInfo[]> {
    return this.call('GET', ['takes']);
  }

  /** A take's log, trace or MIDI file, still to be read. `last` is the newest take. */
  take(id: string, as: 'log' | 'trace' | 'midi' = 'log'): Promise<Response> {
    return this.server.request('GET', [this.id, 'takes', id, ...(as === 'log' ? [] : [as])]);
  }

  /** Opens the live socket, which keeps itself connected until it is closed. */
  live(topics: readonly Topic[] = []): LiveClient {
    const { url, token, connect } = this.options;
    const byDefault = (address: string) =>
      new (globalThis as unknown as { WebSocket: Socket }).WebSocket(address);
    return new LiveClient({ servers: [url], score: this.id, token, topics, connect: connect ?? byDefault });
  }

  private call<Answer>(method: string, path: string[] = [], body?: Body): Promise<Answer> {
    return this.server.json(method, [this.id, ...path], body);
  }
}
