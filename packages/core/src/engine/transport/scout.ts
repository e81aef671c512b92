import { Planner } from '../../plan/planner.ts';
import { CHANGES } from '../../plan/topic.ts';
import { type Beats, beats, justAfter } from '../../time/ratio.ts';
import { bookmarksKey, RunUp } from './run-up.ts';
import type { Transport } from './transport.ts';

/** A millisecond or two of work. */
const STEPS_AT_ONCE = 20_000;
/** How far the position may get ahead of the bookmarks, in written seconds. */
const LAG_SECONDS = 30;
/** Each piece of work replays the score's changes, so with more than this it would not be small. */
const MOST_CHANGES = 200;

/**
 * Makes a little of the bookmarks that a loop's turn or a seek is likely to need: at the loop's start, and along
 * what has been played. It changes nothing that is heard. Returns false if there was nothing to do.
 */
export function scoutAhead({ playback, bookmarks, mostStepsReplayed }: Transport): boolean {
  const { planner, seed, loop, position, performance, state } = playback;
  const { events, openings } = performance.cursor.list;
  if (state === 'stopped' || events.length + openings.length === 0) return false;
  const key = bookmarksKey(planner, seed);
  const secondsAt = (beat: number) => planner.tempo.secondsAt(beats(beat)).value;
  for (const [beat, lag] of [
    [loop?.start, 0],
    [position, LAG_SECONDS],
  ] as const) {
    if (!beat || beat.value === 0) continue;
    const nearest = bookmarks.nearest(key, beat.value, Infinity);
    const [reached, steps] = [nearest?.goal ?? nearest?.run.position ?? 0, nearest?.run.steps ?? 0];
    if (secondsAt(beat.value) - secondsAt(reached) <= lag || steps > mostStepsReplayed) continue;
    if (hasManyChanges(planner, beat)) continue;
    const options = { planner: new Planner(planner), bookmarks, seed, inUse: new Set<number>() };
    new RunUp(beat, { ...options, mostSteps: steps + STEPS_AT_ONCE }).finish();
    return bookmarks.nearest(key, beat.value, Infinity) !== nearest;
  }
  return false;
}

function hasManyChanges({ plan }: Planner, before: Beats): boolean {
  let [beat, count] = [plan.next(0, CHANGES), 0];
  while (beat < before.value && count++ <= MOST_CHANGES) beat = plan.next(justAfter(beat), CHANGES);
  return count > MOST_CHANGES;
}
