import type { Studio } from '../audio/studio.ts';
import type { Clock } from '../clock.ts';
import type { JobServices } from '../jobs/room-jobs.ts';
import type { Log } from '../log.ts';
import type { Metrics } from '../metrics.ts';
import type { SendToStandby } from '../resume/hand-over.ts';
import type { ResumePoint } from '../resume/resume-point.ts';
import type { RecordStore } from '../storage/record-store.ts';
import type { SnapshotStore } from '../storage/snapshot-store.ts';
import type { TakeStore } from '../storage/take-store.ts';

export interface RoomOptions {
  clock: Clock;
  log: Log;
  metrics?: Pick<Metrics, 'inputs' | 'edits' | 'actions'>;
  studio?: Studio;
  /** Default: every job fails. */
  jobs?: JobServices;
  /** Where takes are logged, how many are kept, and whether a standby reads along. Default: none. */
  takes?: { store: TakeStore; keep: number; hasStandby?: boolean; sendToStandby?: SendToStandby | undefined };
  /** Where a running take's latest snapshot is kept. Default: nowhere. */
  snapshots?: SnapshotStore;
  /** Where it notes how far it has got. Default: nowhere. */
  resume?: RecordStore<ResumePoint>;
  /** Pins the margin. Default: it follows the slowest stage. */
  marginMs?: number;
}
