import { compileScript } from '../../language/compile.ts';
import type { Program } from '../../language/program.ts';
import { InputError, quote } from '../../score/problem.ts';
import { Ratio } from '../../time/ratio.ts';
import type { Encoded, Graph, Row, World } from './graph.ts';

function found<Value>(value: Value | undefined, what: string): Value {
  if (value === undefined) throw new InputError(`this snapshot needs ${what}, which is not there`);
  return value;
}

/** Reads what `encodeState` has written. Throws an `InputError` if it does not fit this world. */
export function decodeState({ shapes, rows }: Graph, { planner, named, classes }: World): unknown {
  const objects: unknown[] = [];

  function objectAt(index: number): unknown {
    objects[index] ??= made(found(rows[index], `the record ${index}`));
    return objects[index];
  }

  function decode(value: Encoded | undefined): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (!Array.isArray(value)) return 'odd' in value ? Number(value.odd) : value.plain;
    const [first, den] = value;
    return first === undefined ? undefined : den === undefined ? objectAt(first) : Ratio.of(first, den);
  }

  /** Parts go by number, so a script that compiles to other parts than it did must be refused. */
  function checked(program: Program | undefined, parts: Encoded | undefined): Program {
    return found(program?.parts.length === parts ? program : undefined, 'a script as it was compiled then');
  }

  const classNamed = (name: string) =>
    found(Object.hasOwn(classes, name) ? classes[name] : undefined, `the class ${quote(name)}`);

  /** A record is made empty, since what it refers to may refer back to it. */
  function made([kind, first, second]: Row): unknown {
    if (kind === 'list') return [];
    if (kind === 'set') return new Set();
    if (kind === 'map') return new Map();
    if (kind === 'packed')
      return found(classNamed(`${first}`).unpack?.(decode(second) as never), `a packed ${first}`);
    if (kind === 'named') return found(named.get(`${first}`), quote(first));
    if (kind === 'script') return checked(planner?.cues.scripts.program(`${second}`), first);
    if (kind === 'text') return checked(compileScript(JSON.parse(`${second}`)).program, first);
    if (kind === 'part') return found((decode(first) as Program).parts[Number(second)], 'a part of a script');
    if (kind === 'node' || kind === 'item') {
      const node = found(planner?.score.node(`${first}`), `the item ${quote(first)}`);
      return kind === 'node' ? node : node.item;
    }
    const [name = '', ...keys] = found(shapes[kind], `the shape ${kind}`);
    // Made in this way, a key such as `__proto__` is a field like any other.
    const fields = Object.fromEntries(keys.map((key) => [key, undefined]));
    if (name === '') return fields;
    return Object.assign(Object.create(classNamed(name).prototype), fields);
  }

  for (const [index, row] of rows.entries()) {
    const [kind, object] = [row[0], objectAt(index)];
    const valueAt = (at: number) => decode(row[at] as Encoded);
    for (let at = 1; at < row.length; at++) {
      if (typeof kind === 'number')
        (object as Record<string, unknown>)[shapes[kind]?.[at] ?? ''] = valueAt(at);
      else if (kind === 'list') (object as unknown[]).push(valueAt(at));
      else if (kind === 'set') (object as Set<unknown>).add(valueAt(at));
      else if (kind === 'map') (object as Map<unknown, unknown>).set(valueAt(at), valueAt(++at));
    }
  }
  return objects[0];
}
