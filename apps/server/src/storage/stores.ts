import type { EngineCall, Input } from '@attacca/core';
import type { Autoplay } from '@attacca/protocol';
import type { RecordStore } from './record-store.ts';
import type { SnapshotStore } from './snapshot-store.ts';
import type { SoundStore } from './sound-store.ts';
import type { Store } from './store.ts';
import type { TakeStore } from './take-store.ts';
import type { TokenStore } from './token-store.ts';
import type { VersionStore } from './version-store.ts';

/** Where a score that is not stopped had got to. It is small, however long the take. */
export interface ResumePoint {
  format: number;
  state: 'playing' | 'paused';
  /** The take whose log leads here, if it is whole. */
  take: string | undefined;
  /** The shared time at which the rest was true. */
  clock: number;
  /** The transport's settings, and last its position. */
  calls: EngineCall[];
  /** The last input that set each variable. */
  inputs: Input[];
}

/** How often playing a score has lately ended in a crash. */
export interface Crashes {
  count: number;
  /** The shared time of the last. */
  at: number;
}

/** All that is kept beside the documents and the sounds. They run on the documents thread. */
export interface Stores {
  tokens: TokenStore;
  /** Which scores play when the server starts, and how. */
  autoplay: RecordStore<Autoplay>;
  /** Where each score that is not stopped has got to. */
  resume: RecordStore<ResumePoint>;
  crashes: RecordStore<Crashes>;
  snapshots: SnapshotStore;
  takes: TakeStore;
  versions: VersionStore;
}

export const STORE_NAMES = [
  'tokens',
  'autoplay',
  'resume',
  'crashes',
  'snapshots',
  'takes',
  'versions',
] satisfies (keyof Stores)[];

/** Closing `documents` closes them all. */
export type Storage = Stores & { documents: Store; sounds: SoundStore };
