import type { Log } from '../base/log.ts';
import type { ResumeOptions } from '../resume/resume-writer.ts';
import type { TakeStore } from '../storage/take-store.ts';
import type { JobServices } from './jobs/room-jobs.ts';
import type { FindNeeds } from './room-audio.ts';

/** What is counted for the metrics, each by one label or none. */
export type Counted = 'inputs' | 'edits' | 'jobs' | 'actions';

export interface RoomOptions extends ResumeOptions {
  log: Log;
  count?(what: Counted, label?: string): void;
  /** Called whenever the engine has run. */
  ran?(): void;
  /** Default: nothing is compiled, and no sound is looked for. */
  findNeeds?: FindNeeds;
  /** Default: every job fails. */
  jobs?: JobServices;
  /** Where takes are logged, how many are kept, and whether a standby reads along. Default: none. */
  takes?: { store: TakeStore; keep: number; hasStandby?: boolean };
  /** Pins the margin. Default: it follows the stages. */
  marginMs?: number | undefined;
}
