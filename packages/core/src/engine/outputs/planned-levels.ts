import { channelsOf, isHeld, setsLevel } from '../../effects/levels.ts';
import { digestParameters, isParametersTopic } from '../../effects/midi-state.ts';
import type { Action } from '../../plan/action.ts';
import type { Plan } from '../../plan/plan.ts';
import { justAfter } from '../../time/ratio.ts';
import type { PlanAtLine } from './sounds.ts';

/** How far back a topic is searched for messages to other channels. */
const MOST_SEARCHED = 1024;

const bytesOf = ({ effect }: Action) => (effect.kind === 'midi' ? effect.bytes : []);

function fewestActions(plan: Plan, topic: string, to: number): Action[] {
  if (isParametersTopic(topic)) return digestParameters(plan.between(0, to, topic), bytesOf);
  const last = plan.lastBefore(to, topic);
  return last ? [last] : [];
}

/** Where the part of a topic ends that has been played, with the line at `beat`. */
function playedUpTo(at: PlanAtLine, topic: string, beat: number): number {
  const last = at.planner.plan.lastBefore(justAfter(beat), topic);
  return last?.beat.value === beat && !at.wasTaken(last) ? beat : justAfter(beat);
}

/** The fewest actions that leave a topic as playing up to `beat` would. */
export const plannedLevel = (at: PlanAtLine, topic: string, beat: number): Action[] =>
  fewestActions(at.planner.plan, topic, playedUpTo(at, topic, beat));

/** A curve with a sample right at the line needs no earlier one. */
export function curveResumesAt(at: PlanAtLine, topic: string, beat: number): boolean {
  const last = at.planner.plan.lastBefore(justAfter(beat), topic);
  return last?.beat.value === beat && last.node.item.type === 'curve' && !at.wasTaken(last);
}

/** The last message of a topic for each channel, which a device that holds levels needs. */
export function plannedChannels({ planner: { plan } }: PlanAtLine, topic: string, beat: number): Action[] {
  const byChannels = new Map<number, Action>();
  for (const action of plan.latestBefore(beat, topic, MOST_SEARCHED)) {
    const { effect } = action;
    if (setsLevel(effect) && isHeld(effect)) byChannels.set(channelsOf(effect), action);
  }
  return [...byChannels.values()];
}
