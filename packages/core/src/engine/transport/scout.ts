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
export function scoutAhead(transport: Transport): boolean {
  const { loop, position, state } = transport.playback;
  if (state === 'stopped') return false;
  return (
    (loop !== undefined && scoutTo(transport, loop.start)) ||
    scoutTo(transport, position, { lag: LAG_SECONDS })
  );
}

/** A little more of the way to `beat`, for a take that is `following` or not by then. False once it is there. */
export function scoutTo(
  { planner: own, playback: { seed }, bookmarks, mostStepsReplayed }: Transport,
  beat: Beats,
  { lag = 0, following = own.following } = {},
): boolean {
  const { events, openings } = own.cues.list;
  if (beat.value === 0 || events.length + openings.length === 0) return false;
  const key = bookmarksKey({ cuesVersion: own.cuesVersion, following }, seed);
  const secondsAt = (at: number) => own.tempo.secondsAt(beats(at)).value;
  const nearest = bookmarks.nearest(key, beat.value, Infinity);
  const [reached, steps] = [nearest?.goal ?? nearest?.run.position ?? 0, nearest?.run.steps ?? 0];
  if (secondsAt(beat.value) - secondsAt(reached) <= lag || steps > mostStepsReplayed) return false;
  if (hasManyChanges(own, beat)) return false;
  const planner = new Planner(own);
  if (following !== own.following) planner.setFollowing(following);
  // Each piece begins and ends with a copy, which must not be most of its work.
  const mostSteps = steps + Math.max(STEPS_AT_ONCE, nearest?.size ?? 0);
  new RunUp(beat, { planner, bookmarks, seed, inUse: new Set<number>(), mostSteps }).finish();
  return bookmarks.nearest(key, beat.value, Infinity) !== nearest;
}

function hasManyChanges({ plan }: Planner, before: Beats): boolean {
  let [beat, count] = [plan.next(0, CHANGES), 0];
  while (beat < before.value && count++ <= MOST_CHANGES) beat = plan.next(justAfter(beat), CHANGES);
  return count > MOST_CHANGES;
}
