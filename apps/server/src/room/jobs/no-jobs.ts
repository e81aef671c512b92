import { Durations } from './durations.ts';
import type { JobServices } from './room-jobs.ts';

const fault = 'this room has nowhere to run jobs';

/** For a room that is made without a queue. */
export const NO_JOBS: JobServices = {
  durations: new Durations(),
  trials: new Set(),
  queue: {
    workers: 0,
    fault,
    submit(_order, _deadline, watcher) {
      const soon = setImmediate(() => watcher.ended({ error: fault }));
      return { redate() {}, cancel: () => clearImmediate(soon) };
    },
    warm: async () => {},
    close: async () => {},
  },
};
