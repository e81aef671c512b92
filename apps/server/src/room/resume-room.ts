import { isLongAgo, RESUME_FORMAT } from '../resume/resume-point.ts';
import type { ResumePoint, Stores } from '../storage/stores.ts';
import { Room } from './room.ts';
import type { RoomOptions } from './room-options.ts';
import { Standby } from './standby.ts';

/**
 * A room that plays on in the same take; or an empty one, with the point to restart at once its score is loaded;
 * or an empty one that stays stopped.
 */
export interface Resumed {
  room: Room;
  point?: ResumePoint;
}

/** Makes the room of a score, which may have been playing on another server or before a restart. */
export async function resumeRoom(
  id: string,
  stores: Pick<Stores, 'resume' | 'autoplay' | 'takes' | 'snapshots'>,
  options: RoomOptions,
  warm: Standby | undefined,
): Promise<Resumed> {
  const { clock, log } = options;
  const stayStopped = async () => {
    await Promise.all([stores.resume.set(id, null), stores.snapshots.remove(id)]).catch(() => {});
    return { room: new Room(id, options) };
  };
  const point = await stores.resume.get(id);
  if (!point) return { room: new Room(id, options) };
  // Nobody expects last night's rehearsal to start up by itself.
  const isStale = isLongAgo(point, clock.now()) && !(await stores.autoplay.get(id));
  if (isStale || point.format > RESUME_FORMAT) return stayStopped();

  let reason = 'it has no whole log';
  if (point.take) {
    const isWarm = warm?.take === point.take && !warm.fault;
    const standby = isWarm ? warm : new Standby(id, point.take, stores, options);
    const tookOver = await standby.takeOver().catch((error) => {
      if (!isWarm) standby.close();
      throw error;
    });
    reason = standby.fault ?? reason;
    if (!tookOver) standby.close();
    if (standby.hasStopped) return stayStopped();
    if (tookOver) {
      log.info({ score: id, take: point.take, warm: isWarm }, 'the take goes on');
      return { room: standby.room };
    }
  }
  log.warn({ score: id }, `the score goes on in a new take, as after a seek, since ${reason}`);
  return { room: new Room(id, options), point };
}
