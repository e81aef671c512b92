import { MapValue } from '../values/map.ts';
import { Nim } from '../values/nim.ts';
import { WholeFloat } from '../values/value.ts';
import type { Instance } from './instance.ts';
import type { Runtime } from './runtime.ts';
import { Cell, Scope } from './variables.ts';

/** What things take beyond their own place, in units of one plain number. */
const WEIGHTS = { holder: 4, wholeFloat: 3, segment: 8, character: 1 / 8 };
/** A shorter string is not worth telling from its copies. */
const LONG_STRING = 64;

const isInstance = (holder: object): holder is Instance => 'type' in holder && holder.type === 'instance';

const isCallable = (value: unknown) => typeof value === 'object' && value !== null && 'call' in value;

function contentsOf(holder: object): readonly unknown[] {
  if (Array.isArray(holder)) return holder;
  if (holder instanceof Cell) return [holder.value, ...(holder.past ?? []).map(({ value }) => value)];
  if (holder instanceof Scope) return [holder.outer, ...holder.cells.values()];
  if (holder instanceof MapValue) return [holder.keys, holder.values];
  if (isInstance(holder)) return [holder.scope, ...(holder.children ?? [])];
  // A function holds the variables that it closes over, or its first arguments.
  return isCallable(holder)
    ? Object.values(holder).filter((each) => each instanceof Scope || Array.isArray(each) || isCallable(each))
    : [];
}

/** Counts all that the scripts' variables hold, each shared part once, and the things that hold it. */
export function countValues({ variables, roots }: Runtime): { values: number; holders: number } {
  const seen = new Set<object | string>([...variables.globals.values(), ...roots]);
  let values = 0;
  for (const holder of seen) {
    if (typeof holder === 'string') values += holder.length * WEIGHTS.character;
    else if (holder instanceof Nim)
      for (const { segments } of holder.tracks) values += segments.length * WEIGHTS.segment;
    else {
      const contents = contentsOf(holder);
      // Running blocks have a limit of their own.
      if (Array.isArray(holder)) values += contents.length + WEIGHTS.holder;
      else if (holder instanceof Cell) values += contents.length;
      for (const each of contents) {
        if (each instanceof WholeFloat) values += WEIGHTS.wholeFloat;
        else if (typeof each === 'string' ? each.length > LONG_STRING : each && typeof each === 'object')
          seen.add(each as object | string);
      }
    }
  }
  return { values, holders: seen.size };
}
