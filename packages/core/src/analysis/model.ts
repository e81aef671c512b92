import type { Effect } from '../effects/effect.ts';
import type { Program } from '../language/program.ts';
import type { Statement } from '../language/syntax/tree.ts';
import type { ScoreEvent } from '../plan/event-list.ts';
import type { ScoreNode } from '../score/node.ts';

/** A date as analysis sees it: `offset` beats after the musician plays event number `event`, from 0. */
export interface Term {
  event: number;
  offset: number;
}

/** Something written in the score: an item, or a statement of a script. */
export interface Site {
  node: ScoreNode;
  statement?: Statement | undefined;
  program?: Program | undefined;
}

/** The sites whose delays add up to an action's date, the last first. */
export interface Path {
  site: Site;
  before: Path | undefined;
}

/** One event or action, as it happens when the score is played as written. */
export interface Occurrence extends Term, Site {
  /** Its place in the written order. */
  order: number;
  beat: number;
  isEvent: boolean;
  /** What becomes of a tight action that the next event overtakes. */
  overtaken: 'fires' | 'drops' | undefined;
  effect: Effect | undefined;
  /** The start of a block: it counts only where a requirement names it. */
  isLaunch: boolean;
  /** Only its free sites. */
  path: Path | undefined;
  /** The outermost loose group that it plays in. */
  group: Site | undefined;
}

/** What could not be analysed exactly, and what was assumed in its place. */
export interface Assumption {
  message: string;
  item?: string;
  file?: string;
  line?: number;
  /** How many places it applies to. The one given is the first. */
  count: number;
}

/** `abort` ends a block that would otherwise have gone on at `next`. */
export interface Ending {
  abort: Occurrence;
  next: Term;
  block: Site;
}

export interface Model {
  events: readonly ScoreEvent[];
  occurrences: Occurrence[];
  endings: Ending[];
  assumptions: Assumption[];
}

/** Dates closer than this are equal. */
export const TINY = 1e-9;

export const rounded = (value: number): number => Math.round(value * 1e6) / 1e6 + 0;

export const beatOf = ({ events }: Model, event: number): number => events[event]?.beat.value ?? 0;

export const eventName = ({ events }: Model, event: number): string | number =>
  events[event]?.label ?? event + 1;

export function placeOf({ node, statement, program }: Site): { item: string; file?: string; line?: number } {
  if (!statement || !program) return { item: node.id };
  const { file, line } = program.written(statement.at);
  return { item: node.id, ...(file === undefined ? {} : { file }), line };
}
