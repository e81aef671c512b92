import type { Batch, Problem } from '@attacca/core';
import type { Ladder, OverloadStatus } from '../degrade/governor.ts';
import type { Supply } from '../engine/library.ts';
import type { Reading } from '../engine/readings.ts';
import type { NodeStatus } from '../graph/graph.ts';
import type { ResamplerName } from '../links/rate-adapter.ts';
import type { CardLine } from './card-clock.ts';

export const PROCESSOR_NAME = 'attacca';

export interface ProcessorSetup {
  inputs: number;
  outputs: number;
  /** The outputs of the score that this device is bound to, and those of the whole stage. */
  names: string[];
  allNames: string[];
  generalMidi?: boolean;
  /** The resampler of the nodes that are degraded under load. Default: band-limited. */
  degrade?: ResamplerName | 'off' | undefined;
}

/** What the audio thread is told. */
export type AudioOrder =
  /** The line is on the shared clock. Without one, the lock is lost. */
  | { type: 'clock'; line: CardLine | undefined }
  | { type: 'batch'; batch: Batch }
  | { type: 'supply'; supply: Supply }
  /** Replaces the outputs that it plays. */
  | { type: 'route'; names: string[] }
  | { type: 'silence' }
  | { type: 'ladder'; ladder: Ladder }
  | { type: 'tap'; on: boolean };

/** What is measured on the audio thread. Levels are peaks since the last status, before the limiter. */
export interface EngineStatus {
  /** The share of real time that the engine takes. */
  load: number;
  voices: number;
  late: number;
  dropped: number;
  mistakes: number;
  inputLevels: number[];
  outputLevels: number[];
  nodes: (NodeStatus & { output: string; degradable: boolean })[];
  /** Unset where degrading is off. */
  overload?: OverloadStatus | undefined;
}

/** What the audio thread tells. */
export type AudioNews =
  /** `callback` says when, on the thread's own clock, the card asked for a frame, and how many it asks for at a time. */
  | {
      type: 'status';
      status: EngineStatus;
      problems: Problem[];
      callback?: { frame: number; time: number; period: number };
    }
  | { type: 'readings'; readings: Reading[] }
  /** The input's channels, mixed. `frame` is that of the first sample. */
  | { type: 'input'; frame: number; samples: Float32Array };
