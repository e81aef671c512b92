import type { Batch, Problem } from '@attacca/core';
import { z } from 'zod';
import { audioReportSchema, type Needs } from './audio.ts';
import { type Following, hearingSchema } from './following.ts';
import type { JobsReport } from './jobs.ts';
import type { Role } from './roles.ts';
import { type Lag, lagSchema, type StageStatus, stageReportSchema } from './stages.ts';
import type { Position, Receipt } from './transport.ts';

export const TOPICS = [
  'position',
  'stages',
  'receipts',
  'problems',
  'take',
  'outputs',
  'events',
  'variables',
  'controls',
  'jobs',
  'following',
  'audio',
] as const;
export type Topic = (typeof TOPICS)[number];

/** Echoed in the `done` or `error` that answers the message. */
const ref = z.union([z.string().max(256), z.number()]).optional();

/** One schema for each message that a client may send on the live socket. */
export const clientMessageSchemas = {
  ping: z.object({ type: z.literal('ping'), sent: z.number() }),
  subscribe: z.object({
    type: z.literal('subscribe'),
    ref,
    topics: z.array(z.enum(TOPICS)).max(32),
    after: z.number().optional().describe('The last `seq` seen before a drop: what came since is sent first'),
  }),
  /** Sent every second. The stream starts, with a fresh batch, each time `locked` turns true. */
  stage: stageReportSchema.extend({ type: z.literal('stage') }),
  /** The stream of a stage, for one who only listens: it is not listed, and the margin does not wait for it. */
  listen: stageReportSchema.extend({ type: z.literal('listen') }),
  /** Has the stages of this name lag, or with 0 no longer, for as long as the room is open. */
  lag: z.object({ type: z.literal('lag'), ref, stage: stageReportSchema.shape.name, lag: lagSchema }),
  /** Asks for `needs`, now and whenever they change. */
  prepare: z.object({ type: z.literal('prepare'), what: z.literal('audio') }),
  audio: audioReportSchema.extend({ type: z.literal('audio') }),
  /** What a stage's detectors have found. Each acts as a `set` input, and is ignored unless the score is playing. */
  readings: z.object({
    type: z.literal('readings'),
    readings: z.array(z.object({ variable: z.string().max(256), value: z.number() })).max(1024),
  }),
  transport: z.looseObject({ type: z.literal('transport'), ref }),
  input: z.looseObject({ type: z.literal('input'), ref }),
  hear: hearingSchema.extend({ type: z.literal('hear'), ref }),
  /** Chooses the source to follow, or with null leaves it to the room. */
  source: z.object({ type: z.literal('source'), ref, name: hearingSchema.shape.source.nullable() }),
  add: z.object({ type: z.literal('add'), ref, item: z.looseObject({}) }),
  patch: z.object({ type: z.literal('patch'), ref, id: z.string(), fields: z.looseObject({}) }),
  remove: z.object({ type: z.literal('remove'), ref, id: z.string() }),
};

export type ClientMessage = z.infer<(typeof clientMessageSchemas)[keyof typeof clientMessageSchemas]>;

/** Where the take has put an item: `starts` are beats, and `lifted` means not at its written date. */
export interface TakeChange {
  id: string;
  lifted: boolean;
  starts: (number | string)[];
}

export interface EditAnswer {
  id: string;
  receipt: Receipt;
}

/** What a performer's page offers. */
export interface Controls {
  title?: string;
  /** The standby items. */
  pads: { id: string; label?: string }[];
}

/** Things that happened, as opposed to states. `seq` grows, so a client can ask for what it has missed. */
export type NumberedMessage = {
  seq: number;
} /** What has passed the commit line. `omitted` counts actions left out of a flood. */ & (
  | { type: 'outputs'; actions: Batch['actions']; omitted?: number }
  /** An event has happened. `time` is when it is heard, on the shared clock. */
  | { type: 'event'; index: number; label: string | null; beat: number; time: number }
  /** `author` is the `?author=` of the editor's sync socket. */
  | ({ type: 'receipt'; items: string[]; author?: string } & Receipt)
);

export type ServerMessage =
  /** `clock` changes whenever the shared clock is a different one. */
  /** `fence` comes from a cluster, and grows each time that another server takes the score over. */
  | { type: 'welcome'; version: number; score: string; clock: string; role: Role; fence?: number }
  | { type: 'pong'; sent: number; time: number }
  | ({ type: 'position' } & Position)
  | ({ type: 'batch' } & Batch)
  /** `complete` is false if some of what came since `after` is no longer kept. */
  | { type: 'subscribed'; seq: number; complete: boolean }
  | NumberedMessage
  | { type: 'stages'; stages: StageStatus[] }
  /** To a stage: it is to lag, or with 0 no longer to. With null, it does as it was started to. */
  | { type: 'lag'; lag: Lag | null }
  /** To a stage: lines for whoever runs it. */
  | { type: 'notices'; notices: string[] }
  /** What went wrong while playing. */
  | { type: 'problems'; problems: Problem[] }
  | { type: 'take'; changes: TakeChange[] }
  /** With `all`, these replace what the client knows; otherwise they are what has changed. */
  | { type: 'variables'; values: Record<string, unknown>; all: boolean }
  | ({ type: 'controls' } & Controls)
  | ({ type: 'jobs' } & JobsReport)
  | ({ type: 'needs' } & Needs)
  | z.infer<typeof clientMessageSchemas.audio>
  | ({ type: 'following' } & Following)
  | { type: 'done'; ref?: string | number; result?: unknown }
  | { type: 'error'; ref?: string | number; status: number; message: string };

export type ServerMessageOf<Type extends ServerMessage['type']> = Extract<ServerMessage, { type: Type }>;
