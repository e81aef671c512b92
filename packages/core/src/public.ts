// The package's `attacca/core`. What is exported here must keep working in every later release.

export type { Effect } from './effects/effect.ts';
export { Engine } from './engine/engine.ts';
export type { DatedEffect, Outlet } from './engine/outputs/outlet.ts';
export type { Snapshot } from './engine/saved-take.ts';
export { type TraceOptions, trace } from './engine/trace.ts';
export type { TraceLine } from './engine/trace-writer.ts';
export { type Input, parseInput } from './engine/transport/input.ts';
export { InputError, type Problem } from './score/problem.ts';
export type { ScoreEdit } from './score/score.ts';
export { asEdit, flattenScore, type ItemJson, type ScoreJson } from './score/score-json.ts';
export { type ReplayOptions, replay, retrace } from './take/replay.ts';
export type { Take } from './take/take.ts';
export { type Beats, beats, type Seconds, seconds } from './time/ratio.ts';
