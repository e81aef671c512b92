import { placeOfPart } from '../../language/parts.ts';
import { CONSTANTS, Derived } from './constants.ts';

type Fields = Record<string, unknown>;

export interface Copy<State> {
  state: State;
  /** How many values it holds. */
  size: number;
}

/**
 * Copies a graph of records, with all that is shared within it still shared. Whatever is a key of `swaps` is not
 * copied: its value takes its place, which is how a copy gets a planner and an outlet of its own.
 */
export function copyState<State extends object>(
  root: State,
  swaps: Iterable<readonly [object, object | undefined]>,
): Copy<State> {
  const copies = new Map<object, object | undefined>(swaps);
  // A list, since a recursion would overflow on a long chain of instances.
  const unfilled: object[] = [];
  let size = 0;

  function copyOf(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    const known = copies.get(value);
    if (known || copies.has(value)) return known;
    const prototype = Object.getPrototypeOf(value);
    if (CONSTANTS.has(prototype) || (prototype === Object.prototype && placeOfPart(value))) return value;
    if (value instanceof Derived) return undefined;
    const copy = shallowCopy(value, prototype);
    copies.set(value, copy);
    unfilled.push(value);
    return copy;
  }

  function fill(source: object, copy: object | undefined): void {
    if (Array.isArray(copy)) {
      size += copy.length;
      for (let index = 0; index < copy.length; index++)
        if (typeof copy[index] === 'object') copy[index] = copyOf(copy[index]);
    } else if (copy instanceof Map) {
      for (const [key, value] of source as typeof copy) copy.set(copyOf(key), copyOf(value));
      size += 2 * copy.size;
    } else if (copy instanceof Set) {
      for (const value of source as typeof copy) copy.add(copyOf(value));
      size += copy.size;
    } else {
      for (const key in source) {
        const value = (source as Fields)[key];
        if (typeof value === 'object') (copy as Fields)[key] = copyOf(value);
        size++;
      }
    }
  }

  const state = copyOf(root) as State;
  for (let source = unfilled.pop(); source; source = unfilled.pop()) fill(source, copies.get(source));
  return { state, size };
}

function shallowCopy(value: object, prototype: object): object {
  if (Array.isArray(value)) return value.slice();
  if (prototype === Object.prototype) return { ...value };
  if (prototype === Map.prototype) return new Map();
  return prototype === Set.prototype ? new Set() : Object.assign(Object.create(prototype), value);
}
