import { isParametersTopic } from '../effects/midi-state.ts';
import { LIMITS } from '../score/limits.ts';
import { type Beats, justAfter } from '../time/ratio.ts';
import { type Action, actionId } from './action.ts';
import { bearsOnCues, type InUse, type Planner, type PlanUpdate } from './planner.ts';
import { CHANGES, topicOf } from './topic.ts';

export interface Replay {
  /** The last value of each topic whose item was moved or removed on the way. */
  leftBy: Map<string, Action>;
  /** False if there were too many changes to replay. */
  complete: boolean;
}

/** Of a script that is launched again and again, this many placements are kept, since any may still be running. */
const LAUNCHES_KEPT = 64;

/**
 * Brings the plan to what playing from the start up to `to` would have made of it. `onCue` is given each change
 * that bears on scripts or events, and must `make` it.
 */
export function replayChanges(
  planner: Planner,
  to: number,
  inUse: InUse,
  onCue: (beat: Beats, make: () => PlanUpdate) => void,
): Replay {
  const { plan } = planner;
  const leftBy = new Map<string, Action>();
  const done = new Set<string>();
  planner.discardTake();
  let beat = plan.next(0, CHANGES);
  for (let replayed = 0; beat < to; ) {
    const action = plan.between(beat, justAfter(beat), CHANGES).find((each) => !done.has(actionId(each)));
    if (action?.effect.kind !== 'change' || done.size >= LIMITS.changesPerInstant) {
      done.clear();
      beat = plan.next(justAfter(beat), CHANGES);
      continue;
    }
    if (++replayed > LIMITS.changesReplayedOnSeek) return { leftBy, complete: false };
    done.add(actionId(action));
    const { op, target, to: date } = action.effect;
    const nodes = planner.score.subtree(target);
    for (const node of nodes) {
      const topic = topicOf(node);
      const last =
        topic !== undefined &&
        plan.isChased(topic) &&
        !isParametersTopic(topic) &&
        plan.lastBefore(beat, topic);
      if (last) leftBy.set(topic, last);
    }
    const kept = nodes.some(({ item }) => item.type === 'script')
      ? new Set(
          planner.placements
            .get(target)
            ?.added.slice(-LAUNCHES_KEPT)
            .map(({ serial }) => serial),
        )
      : inUse;
    const make = () => planner.change(op, target, date, action.beat, kept);
    if (nodes.some(bearsOnCues)) onCue(action.beat, make);
    else make();
  }
  return { leftBy, complete: true };
}
