// The package's `attacca/client`, and the server's /client.js.
export type { Input, ItemJson, Problem, ScoreJson } from '@attacca/core';
export type { Autoplay } from '../live/autoplay.ts';
export type { InputAnswer, InputTiming, TimedInput } from '../live/inputs.ts';
export { LiveClient, type LiveEvents, type LiveOptions } from '../live/live-client.ts';
export type { ClientMessage, EditAnswer, ServerMessage, ServerMessageOf, Topic } from '../live/messages.ts';
export { Refused } from '../live/refused.ts';
export type { NewToken, Role, TokenInfo, TokenRequest } from '../live/roles.ts';
export type { StageStatus } from '../live/stages.ts';
export type { TakeInfo } from '../live/takes.ts';
export type { Position, Receipt, TransportCommand } from '../live/transport.ts';
export { Attacca, type AttaccaOptions, ScoreClient, type ScoreListing } from './attacca.ts';
