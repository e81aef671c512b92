// What the main thread and a thread of rooms say to each other. Each room or standby has a number, its seat.
import type { AudioNeeds, JobOrder, TransportState } from '@attacca/core';
import type { Finished } from '@attacca/jobs';
import type { Needs } from '@attacca/protocol';
import type { Log } from '../base/log.ts';
import type { StorePorts } from '../documents/start-thread.ts';
import type { SendToStandby } from '../resume/hand-over.ts';
import type { Desk } from '../room/desk.ts';
import type { Counted } from '../room/room-options.ts';

export interface RoomSettings {
  marginMs: number | undefined;
  /** How many takes each score keeps. */
  keep: number;
  inCluster: boolean;
}

export interface ThreadSetup {
  settings: RoomSettings;
  stores: StorePorts;
  /** Of a cluster's clock. */
  slew: Float64Array | undefined;
}

/** What the main thread must know of a room without asking. */
export interface RoomStatus {
  state: TransportState;
  /** The running take, while its log is whole enough to go on from. */
  take: string | undefined;
}

export interface RoomFigures {
  score: string;
  state: TransportState;
  marginMs: number;
  problems: number;
  stages: ReturnType<Desk['stages']>;
}

export interface ThreadFigures {
  /** Since it was last asked. */
  counts: [what: Counted, label: string | undefined, count: number][];
  rooms: RoomFigures[];
}

export interface QueueState {
  workers: number;
  fault: string | undefined;
}

export type JobNews = { started: true } | { progress: number } | { ended: Finished; queue: QueueState };

/** What a thread of rooms asks of the main thread. */
export interface Main {
  send(sockets: number[], text: string): void;
  status(seat: number, status: RoomStatus): void;
  log(level: keyof Log, fields: object, message: string): void;
  findNeeds(score: string, needs: AudioNeeds): Promise<Needs>;
  sendToStandby: SendToStandby;
  submitJob(ticket: number, order: JobOrder, deadline: number): void;
  redateJob(ticket: number, deadline: number): void;
  cancelJob(ticket: number): void;
  warmJobs(): Promise<QueueState>;
}

/** These are not answered. */
export const TOLD_TO_MAIN = [
  'send',
  'status',
  'log',
  'submitJob',
  'redateJob',
  'cancelJob',
] satisfies (keyof Main)[];
