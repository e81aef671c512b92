import { messageOf } from '@attacca/core';
import type { Clock } from '../base/clock.ts';
import type { Log } from '../base/log.ts';
import { isLongAgo } from '../resume/resume-point.ts';
import type { Stores } from '../storage/stores.ts';
import type { RoomHandle } from '../threads/room-handle.ts';
import type { CrashGuard } from './crash-guard.ts';
import type { Rooms } from './rooms.ts';

interface Parts {
  clock: Clock;
  log: Log;
  rooms: Pick<Rooms, 'use'>;
  guard: Pick<CrashGuard, 'mayStart'>;
  stores: Pick<Stores, 'resume' | 'autoplay'>;
  cluster?:
    | { isFirst(): Promise<boolean>; ownerOf(score: string, how: { prefersHere: boolean }): Promise<unknown> }
    | undefined;
}

/** Opens each score that was playing or is set to play. One that cannot start is logged, and holds up no other. */
export async function startScores({ clock, cluster, stores, rooms, guard, log }: Parts): Promise<void> {
  const open = (score: string, work: (room: RoomHandle) => unknown, doing: string) =>
    void rooms
      .use(score, work)
      .catch((error) => log.error({ score }, `${doing} failed: ${messageOf(error)}`));
  const points = new Map(await stores.resume.all());
  // In a cluster the leases say what was playing, and a server that joins must not start what someone has stopped.
  if (!cluster) for (const score of points.keys()) open(score, () => {}, 'resuming');
  else if (!(await cluster.isFirst())) return;
  for (const [score, autoplay] of await stores.autoplay.all()) {
    if (await cluster?.ownerOf(score, { prefersHere: true })) continue;
    const point = points.get(score);
    const play = async (room: RoomHandle) => {
      // A piece that is switched on each morning starts again, where resuming would find it over.
      const isOver =
        !room.isStopped && point && isLongAgo(point, clock.now()) && (await room.desk.isPlayedOut());
      if (isOver) await room.desk.transport({ action: 'stop' });
      if (await guard.mayStart(score)) await room.desk.autoplay(autoplay);
    };
    open(score, play, 'autoplay');
  }
}
