import type { Access } from '../access/access.ts';
import type { Allowances } from '../access/allowance.ts';
import type { Connections } from '../access/connections.ts';
import type { Site } from '../access/site.ts';
import type { Studio } from '../audio/studio.ts';
import type { Remote } from '../base/channel.ts';
import type { Clock } from '../base/clock.ts';
import type { Log } from '../base/log.ts';
import type { Cluster } from '../cluster/cluster.ts';
import type { Documents } from '../documents/documents.ts';
import type { Jobs } from '../jobs/start-jobs.ts';
import type { Rooms } from '../rooms/rooms.ts';
import type { Stores } from '../storage/stores.ts';
import type { Replayer } from '../takes/replayer.ts';
import type { RoomThreads } from '../threads/room-threads.ts';
import type { Metrics } from './metrics.ts';

/** The parts of a running server that routes and sockets work with. */
export interface Services {
  access: Access;
  allowances: Allowances;
  clock: Clock;
  /** Names this run of the shared clock. */
  clockId: string;
  /** Absent without Redis. */
  cluster: Cluster | undefined;
  connections: Connections;
  documents: Remote<Documents>;
  jobs: Jobs;
  log: Log;
  metrics: Metrics;
  replayer: Replayer;
  rooms: Rooms;
  threads: Pick<RoomThreads, 'hasTrials'>;
  site: Site;
  stores: Stores;
  studio: Studio;
}
