import { setImmediate as turnEventLoop } from 'node:timers/promises';
import type { Steps } from '@attacca/core';

/** The music gets the thread back this often. */
const SLICE_MS = 3;

/** Runs the steps for one slice at most. Returns the last of them, which is `done` if they have come to their end. */
export function runSlice<Result>(steps: Steps<Result>): IteratorResult<void, Result> {
  const end = performance.now() + SLICE_MS;
  for (;;) {
    const step = steps.next();
    if (step.done || performance.now() >= end) return step;
  }
}

/** Runs long work a slice at a time. Resolves undefined if it `givesUp`, which is asked between two slices. */
export async function runInSlices<Result>(
  steps: Steps<Result>,
  givesUp = () => false,
): Promise<{ value: Result } | undefined> {
  for (;;) {
    const step = runSlice(steps);
    if (step.done) return step;
    await turnEventLoop();
    if (givesUp()) return undefined;
  }
}
