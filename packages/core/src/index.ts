export * from './analysis/index.ts';
export * from './compute/job.ts';
export type { JobRunner } from './compute/job-book.ts';
export { seenBy } from './compute/order.ts';
export type { Effect, EffectOf } from './effects/effect.ts';
export { effectsOf, isHeld, type Level, setsLevel, topicOfEffect } from './effects/levels.ts';
export { isPedal } from './effects/midi-state.ts';
export {
  ANY_OUTPUT,
  CLOCK_OUTPUT,
  isServed,
  oscDestination,
  type Serves,
  servesOutputs,
} from './effects/routing.ts';
export { Engine, type StateAtLine } from './engine/engine.ts';
export { type Announced, type Announcement, Forecast } from './engine/forecast.ts';
export { type OfflineOptions, startOffline } from './engine/offline.ts';
export type { DatedEffect, Outlet } from './engine/outputs/outlet.ts';
export { prepareEdit } from './engine/prepare-edit.ts';
export { SNAPSHOT_FORMAT, type Snapshot } from './engine/saved-take.ts';
export { CLICK_OUTPUT } from './engine/sources/metronome.ts';
export type { LoopRange, TransportState } from './engine/sources/playback.ts';
export { combineStatuses, RECEIPT_STATUSES, type ReceiptStatus } from './engine/sources/receipt.ts';
export { type TraceOptions, trace } from './engine/trace.ts';
export type { TraceLine } from './engine/trace-writer.ts';
export { type Input, inputSchemas, isCue, parseInput } from './engine/transport/input.ts';
export * from './follow/index.ts';
export * from './language/audio/index.ts';
export { type Compiled, compileScript, type ScriptText } from './language/compile.ts';
export type { Json } from './language/values/convert.ts';
export { LANGUAGE_WORDS } from './language/words.ts';
export type { Action } from './plan/action.ts';
export type { ScoreEvent } from './plan/event-list.ts';
export { hasActions } from './plan/item-steps.ts';
export { unlessTooDense } from './plan/plan.ts';
export { Planner } from './plan/planner.ts';
export { offsetSeconds } from './plan/sound-steps.ts';
export { UsedOutputs } from './plan/used-outputs.ts';
export type { Batch, Repair, StageAction } from './playout/batch.ts';
export { endsSound, HeldKeys } from './playout/held-keys.ts';
export { MidiClock, PULSES_PER_BEAT } from './playout/midi-clock.ts';
export { MidiVoicing, type VoicingOptions } from './playout/midi-voicing.ts';
export { type Device, Playout, type PlayoutCounts, sumCounts } from './playout/playout.ts';
export { prepareResult, readResult } from './score/computed-items.ts';
export type { OscArgument } from './score/fields.ts';
export * as fields from './score/fields.ts';
export {
  type CurvePoint,
  checkItem,
  DEFAULTS,
  type Item,
  type ItemOf,
  type ItemType,
  isContainer,
  itemSchemas,
  unknownFields,
} from './score/items.ts';
export { LIMITS } from './score/limits.ts';
export { compareNodes, lineage, type ScoreNode } from './score/node.ts';
export { formatPath, InputError, isError, messageOf, type Problem, quote } from './score/problem.ts';
export { Score, type ScoreEdit } from './score/score.ts';
export {
  asEdit,
  type Fields,
  type FlatItem,
  type FlatScore,
  flattenItem,
  flattenScore,
  type ItemJson,
  nestItems,
  SCORE_FORMAT,
  type ScoreJson,
} from './score/score-json.ts';
export { check, isRecord, validate } from './score/validate.ts';
export { type Work, workSignature } from './score/work.ts';
export { applyCall, type EngineCall, ratioOf, setupCalls } from './take/calls.ts';
export { advanceInSteps, type ReplayOptions, replay, retrace, retracer } from './take/replay.ts';
export * from './take/take.ts';
export { barLength, type Meter, MeterMap } from './time/meter-map.ts';
export { Queue } from './time/queue.ts';
export { seededRandom } from './time/random.ts';
export { type Beats, beats, Ratio, type Seconds, seconds } from './time/ratio.ts';
export { firstIndex } from './time/search.ts';
export { interpolate, SHAPES } from './time/shapes.ts';
export { parseSpan, type Span, spanOf, type WrittenSpan, writeBeats } from './time/span.ts';
export { finish, type Steps } from './time/steps.ts';
export { TempoMap } from './time/tempo-map.ts';
