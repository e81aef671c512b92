import { placeOfPart } from '../../language/parts.ts';
import { Program } from '../../language/program.ts';
import { PlacedItem } from '../../score/node.ts';
import { Ratio } from '../../time/ratio.ts';
import { Derived } from './constants.ts';
import type { Encoded, Graph, Row, World } from './graph.ts';

const isPackable = (value: object): value is { pack(): unknown } =>
  'pack' in value && typeof value.pack === 'function';

/** Writes a graph of records as plain JSON. It throws on a closure, or on a class that the world does not list. */
export function encodeState(root: unknown, world: World): Graph {
  const { planner, named, classes } = world;
  const names = new Map<unknown, string>(Array.from(named, ([name, value]) => [value, name]));
  const classNames = new Map<unknown, string>(
    Object.entries(classes).map(([name, { prototype }]) => [prototype, name]),
  );
  classNames.set(Object.prototype, '');
  const scripts = new Map(planner?.cues.scripts.playing().map(([id, program]) => [program, id]));
  /** The items of nodes that have been replaced, where the score still has the very same item. */
  const items = new Map<unknown, string>();
  const numbers = new Map<unknown, number>();
  const objects: unknown[] = [];
  const shapes: string[][] = [];
  const shapesByStart = new Map<unknown, number[]>();

  function encode(value: unknown): Encoded {
    if (typeof value === 'number')
      return Number.isFinite(value) && !Object.is(value, -0)
        ? value
        : { odd: Object.is(value, -0) ? '-0' : `${value}` };
    if (typeof value === 'string' || typeof value === 'boolean' || value === null) return value;
    if (value === undefined || value instanceof Derived) return [];
    if (value instanceof Ratio && Number.isFinite(value.num)) return [value.num, value.den];
    let number = numbers.get(value);
    if (number === undefined) {
      number = objects.push(value) - 1;
      numbers.set(value, number);
    }
    return [number];
  }

  function nameOf(prototype: unknown): string {
    const name = classNames.get(prototype);
    if (name === undefined)
      throw new Error(`a snapshot cannot hold a ${(prototype as object | null)?.constructor.name}`);
    return name;
  }

  function shapeOf(prototype: unknown, keys: string[]): number {
    const name = nameOf(prototype);
    const start = name || keys[0];
    const alike = shapesByStart.get(start) ?? [];
    const fits = (shape: string[] = []) =>
      shape[0] === name && shape.length === keys.length + 1 && keys.every((key, at) => key === shape[at + 1]);
    for (const index of alike) if (fits(shapes[index])) return index;
    shapesByStart.set(start, [...alike.slice(-15), shapes.length]);
    return shapes.push([name, ...keys]) - 1;
  }

  function reference(value: object): Row | undefined {
    if (value instanceof Program) {
      const id = scripts.get(value);
      return id === undefined
        ? ['text', value.parts.length, JSON.stringify(value.text)]
        : ['script', value.parts.length, id];
    }
    if (value instanceof PlacedItem) {
      const current = planner?.score.node(value.id);
      if (current?.item === value.item) items.set(value.item, value.id);
      return current === value ? ['node', value.id] : undefined;
    }
    const [place, item] = [placeOfPart(value), items.get(value)];
    return place
      ? ['part', encode(place.program), place.index]
      : item === undefined
        ? undefined
        : ['item', item];
  }

  function rowOf(value: unknown): Row {
    const name = names.get(value);
    if (name !== undefined) return ['named', name];
    if (typeof value !== 'object' || value === null)
      throw new Error(`a snapshot cannot hold the ${typeof value} ${value}`);
    if (Array.isArray(value)) return listed('list', value);
    if (isPackable(value)) return ['packed', nameOf(Object.getPrototypeOf(value)), { plain: value.pack() }];
    if (value instanceof Set) return listed('set', value);
    if (!(value instanceof Map))
      return (
        reference(value) ??
        listed(shapeOf(Object.getPrototypeOf(value), Object.keys(value)), Object.values(value))
      );
    const row: Row = ['map'];
    for (const [key, each] of value) row.push(encode(key), encode(each));
    return row;
  }

  function listed(kind: Row[0], values: Iterable<unknown>): Row {
    const row: Row = [kind];
    for (const each of values) row.push(encode(each));
    return row;
  }

  encode(root);
  const rows: Row[] = [];
  // The list grows as it is read.
  for (const value of objects) rows.push(rowOf(value));
  return { shapes, rows };
}
