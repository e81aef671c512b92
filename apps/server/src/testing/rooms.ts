import { MessageChannel } from 'node:worker_threads';
import { onTestFinished } from 'vitest';
import { connect } from '../base/channel.ts';
import { NO_JOBS } from '../room/jobs/no-jobs.ts';
import { CrashGuard } from '../rooms/crash-guard.ts';
import { RoomMaker } from '../rooms/room-maker.ts';
import { Rooms } from '../rooms/rooms.ts';
import { RoomThreads } from '../threads/room-threads.ts';
import { silentLog } from './fake-clock.ts';

export function recordsInMemory() {
  const records = new Map();
  return {
    get: async (score) => records.get(score),
    set: async (score, value) => void records.set(score, value ?? undefined),
  };
}

/** Rooms on this thread, which log no takes. */
export function roomsOver(documents, clock) {
  const stores = { resume: recordsInMemory(), snapshots: { remove: async () => {} } };
  const openStores = () =>
    Object.entries(stores).map(([name, store]) => {
      const { port1, port2 } = new MessageChannel();
      connect(port1, store);
      onTestFinished(() => port1.close());
      return [name, port2];
    });
  const threads = new RoomThreads({
    settings: { keep: 0 },
    runsOn: { clock },
    openStores,
    queue: NO_JOBS.queue,
    log: silentLog,
    count() {},
  });
  onTestFinished(() => threads.close());
  const guard = new CrashGuard(recordsInMemory(), clock);
  return { rooms: new Rooms(documents, new RoomMaker(threads, guard, stores), { clock, guard }) };
}
