import type { Planner } from '../../plan/planner.ts';

/** A value as JSON holds it. `[]` is undefined, `[row]` a record, `[num, den]` a ratio, and `odd` a number that JSON lacks. */
export type Encoded = string | number | boolean | null | number[] | { odd: string } | { plain: unknown };

/**
 * One record. It begins with the number of its shape, and then has the values of that shape's fields. Or it begins
 * with a kind of collection, or with a kind of reference to something that the snapshot does not hold itself.
 */
export type Row = [
  number | 'list' | 'set' | 'map' | 'packed' | 'named' | 'node' | 'item' | 'script' | 'text' | 'part',
  ...Encoded[],
];

/** Records that refer to each other. The first is the root. */
export interface Graph {
  /** The name of a class, or none for a plain record, and then its fields. */
  shapes: string[][];
  rows: Row[];
}

/** What a graph may refer to without holding it. */
export interface World {
  /** Holds the score. Without it, scripts are stored as text. */
  planner?: Planner;
  named: ReadonlyMap<string, unknown>;
  classes: Readonly<Record<string, StateClass>>;
}

/** One that holds much, and nothing that is shared, may `pack` itself as plain JSON and have a static `unpack`. */
export interface StateClass {
  prototype: object;
  unpack?(plain: never): object;
}
