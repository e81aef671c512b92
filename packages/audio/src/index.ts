export { Assessor, type CostMemory } from './degrade/assessor.ts';
export {
  type CostGraph,
  type CostNode,
  DEFAULT_DEGRADED_QUALITY,
  Model,
  NODE_KINDS,
  type Version,
} from './degrade/model.ts';
export { withResamplers } from './degrade/rewrite.ts';
export type { Goal } from './degrade/search/goal.ts';
export { everyVersion, randomVersions } from './degrade/search/paper.ts';
export { seededRandom } from './degrade/search/random.ts';
export { type Choice, METHOD_NAMES, type Method, search } from './degrade/search/search.ts';
export { tradeOff } from './degrade/search/trade-off.ts';
export { dearestGraph } from './degrade/wiring-graph.ts';
export { AudioEngine, type AudioEngineOptions } from './engine/audio-engine.ts';
export type { Supply } from './engine/library.ts';
export type { Reading } from './engine/readings.ts';
export {
  decodeFaust,
  encodeFaust,
  type FaustCode,
  type FaustMemory,
  type FaustResult,
  faustProblems,
} from './faust/code.ts';
export { FaustPool, type FaustProgram, prepareFaust } from './faust/pool.ts';
export { BLOCK_FRAMES } from './graph/block.ts';
export type { NodeStatus } from './graph/graph.ts';
export { CLICK, drumOf, type Patch, patchOf } from './instrument/patches.ts';
export { RESAMPLER_NAMES, type ResamplerName } from './links/rate-adapter.ts';
export { listenTo } from './listening/listen-to.ts';
export { Listener } from './listening/listener.ts';
export { channelsFor } from './render/channels.ts';
export { type RenderOptions, render } from './render/render.ts';
export { resample } from './sound/resample.ts';
export { framesOf, peaksOf, type Sound, secondsOf } from './sound/sound.ts';
export type { EnvelopeShape, FontZone, SoundFont } from './sound/sound-font.ts';
export { AudioEnd } from './stage/audio-end.ts';
export {
  AudioHost,
  type AudioStatus,
  type Card,
  type HostOptions,
  type InputChunk,
} from './stage/audio-host.ts';
export { type AudioNews, PROCESSOR_NAME, type ProcessorSetup } from './stage/orders.ts';
export { registerAudioProcessor } from './stage/processor.ts';
export { type NeedsList, Supplier, type Suppliers } from './stage/supplier.ts';
