import type { Replanned } from '../../plan/planner.ts';
import type { ScoreNode } from '../../score/node.ts';

/** Where something stands against the commit line. */
export type Standing = 'ahead' | 'under way' | 'over';

/** What an edit, or a change that the take has made, has done to the plan. */
export interface Revision {
  items: readonly Replanned[];
  /** The ids that an edit named. */
  edited: readonly string[];
}

/** A source of actions: the timeline, the items on events, the scripts, or what is computed. */
export interface Source {
  /** Brings what it is playing in step with the plan. */
  revise(revision: Revision): void;
  /** Undefined for an item that it does not play. Removing or muting an item may be heard where no other edit is. */
  standing?(node: ScoreNode, edit: 'silences' | 'changes'): Standing | undefined;
  /** The serials of placements that it still plays from, though their own dates are past. */
  placementsInUse?(): Iterable<number>;
}
