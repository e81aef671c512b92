import type { CurvePiece } from '../effects/audio-command.ts';
import type { Effect } from '../effects/effect.ts';
import { compareNodes, type ScoreNode } from '../score/node.ts';
import type { Beats } from '../time/ratio.ts';

export type ChangeOp = 'schedule' | 'unschedule' | 'reschedule';

/** What the engine does by itself, as opposed to an effect, which a stage does. */
export type Control =
  | { kind: 'change'; op: ChangeOp; target: string; to: Beats }
  /** Step 0 starts a job, and step 1 is its deadline. */
  | { kind: 'compute'; start: Beats; due: Beats }
  /** `onward` is how the curve goes on until its next sample, `beats` later, which a `$$` variable follows. */
  | { kind: 'set'; variable: string; value: number | number[]; onward?: Onward };

export interface Onward extends Omit<CurvePiece, 'seconds' | 'bend'> {
  beats: number;
}

/** One dated thing to do. */
export interface Action {
  readonly beat: Beats;
  readonly node: ScoreNode;
  /** Which playing of the item: its placement in the take (0 as written), then the pass of each loop. */
  readonly passes: readonly number[];
  /** Which of that playing's actions. A note has 0 and 1. */
  readonly step: number;
  readonly effect: Effect | Control;
  /** Ends a note that began at an earlier date. */
  readonly closing: boolean;
}

export const instanceId = (node: ScoreNode, passes: readonly number[]): string =>
  `${passes.length === 1 ? passes[0] : passes.join('.')}:${node.id}`;

/** Names the item, the playing of it, the step and the date; equal in every engine that plays this take. */
export const actionId = ({ beat, step, node, passes }: Action): string =>
  `${beat.toString()}:${step}:${instanceId(node, passes)}`;

/** By date, place in the score, then age. Notes end before anything starts, so a repeated pitch is struck anew. */
export function compareActions(a: Action, b: Action): number {
  return (
    a.beat.value - b.beat.value ||
    Number(b.closing) - Number(a.closing) ||
    compareNodes(a.node, b.node) ||
    comparePasses(a.passes, b.passes) ||
    a.step - b.step
  );
}

function comparePasses(a: readonly number[], b: readonly number[]): number {
  for (let level = 0; level < a.length && level < b.length; level++) {
    if (a[level] !== b[level]) return (a[level] ?? 0) - (b[level] ?? 0);
  }
  return a.length - b.length;
}
