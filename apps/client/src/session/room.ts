import type { Effect, Input, Problem } from '@attacca/core';
import {
  LiveClient,
  may,
  type Permission,
  type Position,
  type Role,
  type StageStatus,
  type TakeChange,
  type Topic,
  type TransportCommand,
} from '@attacca/protocol';
import { Cell } from '../state/cell.ts';
import { notifyFailure } from '../state/notices.ts';
import { SERVER } from './address.ts';

const TOPICS: Topic[] = ['position', 'stages', 'receipts', 'problems', 'take', 'jobs', 'following'];
const MOST_MONITORED = 1000;
/** The playhead runs on by itself no further than this past the last word from the server. */
const LONGEST_GUESS_SECONDS = 2;

export const lateCount = (stages: readonly StageStatus[]): number =>
  stages.reduce((sum, { late, dropped }) => sum + late + dropped, 0);

/** One line of the monitor. `beat` is reckoned from the position, and good enough to name a bar. */
export interface Sent {
  serial: number;
  beat: number;
  effect: Effect;
}

/** What the server's room is doing, as the live socket tells it. */
export class Room {
  readonly client: LiveClient;
  readonly connected = new Cell(false);
  /** Why the server has sent this tab away for good. */
  readonly closed = new Cell<string | undefined>(undefined);
  readonly role = new Cell<Role | undefined>(undefined);
  readonly position = new Cell<Position | undefined>(undefined);
  readonly stages = new Cell<readonly StageStatus[]>([]);
  readonly problems = new Cell<readonly Problem[]>([]);
  /** The changes of this take or, once it has stopped, of the last, so that they can still be kept. */
  readonly take = new Cell<readonly TakeChange[]>([]);
  /** Newest first. Filled only while `monitor` is on. */
  readonly sent = new Cell<readonly Sent[]>([]);
  /** When a stage last reported a new late action, by `performance.now()`. */
  lateAt = -Infinity;

  constructor(score: string, token: string) {
    const connect = (url: string) => new WebSocket(url);
    const client = new LiveClient({ servers: [SERVER], score, token, connect, topics: TOPICS });
    this.client = client;
    client.on('welcome', ({ role }) => {
      this.role.set(role);
      this.connected.set(true);
    });
    client.on('disconnected', ({ reason, final }) => {
      this.connected.set(false);
      if (final) this.closed.set(reason);
    });
    client.on('position', (position) => {
      if (position.state === 'playing' && this.state === 'stopped') this.take.set([]);
      this.position.set(position);
    });
    client.on('stages', ({ stages }) => {
      const before = this.stages.value;
      if (before.length === stages.length && lateCount(stages) > lateCount(before))
        this.lateAt = performance.now();
      this.stages.set(stages);
    });
    client.on('problems', ({ problems }) => this.problems.set(problems));
    client.on('take', ({ changes }) => void (changes.length > 0 && this.take.set(changes)));
    let serial = 0;
    client.on('outputs', ({ actions }) => {
      const { beat = 0, time: then = 0, tempo = 0 } = this.position.value ?? {};
      const sent = actions.map(({ time, effect }) => ({
        serial: serial++,
        beat: beat + ((time - then) * tempo) / 60 + 0.01,
        effect,
      }));
      this.sent.set([...sent.reverse(), ...this.sent.value].slice(0, MOST_MONITORED));
    });
  }

  get state(): Position['state'] {
    return this.position.value?.state ?? 'stopped';
  }

  /** Until the server has said what this link is for, nothing is ruled out. */
  may(permission: Permission): boolean {
    return this.role.value === undefined || may(this.role.value, permission);
  }

  /** The beat being heard at this instant, with the commit line and the horizon ahead of it. */
  now(): { beat: number; line: number; horizon: number } {
    const position = this.position.value;
    const time = this.client.sharedNow();
    if (position?.state !== 'playing' || time === undefined)
      return position ?? { beat: 0, line: 0, horizon: 0 };
    const { beat, line, horizon, loop, tempo } = position;
    let ahead = (Math.min(LONGEST_GUESS_SECONDS, Math.max(0, time - position.time)) * tempo) / 60;
    if (loop && beat < loop.to) ahead = Math.min(ahead, loop.to - beat);
    if (position.follow && position.nextEvent)
      ahead = Math.max(0, Math.min(ahead, position.nextEvent.beat - beat));
    return { beat: beat + ahead, line: line + ahead, horizon: horizon + ahead };
  }

  /** A refusal is shown, not thrown. */
  async transport(command: TransportCommand): Promise<void> {
    await this.client.transport(command).catch(notifyFailure);
  }

  async input(input: Input): Promise<void> {
    await this.client.input(input).catch(notifyFailure);
  }

  monitor(on: boolean, topic: Topic = 'outputs'): void {
    this.client.subscribe(on ? [...TOPICS, topic] : TOPICS);
  }
}
