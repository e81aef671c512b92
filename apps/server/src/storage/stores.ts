import type { Autoplay } from '@attacca/protocol';
import type { ResumePoint } from '../resume/resume-point.ts';
import type { RecordStore } from './record-store.ts';
import type { SnapshotStore } from './snapshot-store.ts';
import type { TakeStore } from './take-store.ts';
import type { TokenStore } from './token-store.ts';
import type { VersionStore } from './version-store.ts';

/** All that is kept beside the documents and the sounds. They run on the documents thread. */
export interface Stores {
  tokens: TokenStore;
  /** Which scores play when the server starts, and how. */
  autoplay: RecordStore<Autoplay>;
  /** Where each score that is not stopped has got to. */
  resume: RecordStore<ResumePoint>;
  snapshots: SnapshotStore;
  takes: TakeStore;
  versions: VersionStore;
}

export const STORE_NAMES = [
  'tokens',
  'autoplay',
  'resume',
  'snapshots',
  'takes',
  'versions',
] satisfies (keyof Stores)[];
