import type { Frame } from '../run/instance.ts';
import { asInt, asNumber, type Callable, described, ScriptError, type Value } from './value.ts';

/** `callee(args)`. Maps, nims and tabs are applied as functions are. */
export function apply(callee: Value, args: Value[], frame: Frame): Value {
  frame.instance.block.spend(1);
  if (Array.isArray(callee)) return args.reduce(elementOf, callee);
  if (typeof callee === 'object') {
    switch (callee.type) {
      case 'map':
        return args.reduce(elementOf, callee);
      case 'nim':
        return callee.isVector || !Array.isArray(args[0])
          ? callee.at(args[0])
          : args[0].map((x) => callee.at(asNumber(x)));
      case 'function':
        return args.length < callee.arity ? new PartlyApplied(callee, args) : callee.call(args, frame);
      case 'process':
        return callee.call(args, frame);
    }
  }
  throw new ScriptError(`${described(callee)} cannot be called`);
}

/** A function that has been given its first arguments. */
export class PartlyApplied implements Callable {
  readonly type = 'function';
  readonly name: string;
  readonly arity: number;

  constructor(
    private readonly whole: Callable,
    private readonly given: Value[],
  ) {
    this.name = whole.name;
    this.arity = whole.arity - given.length;
  }

  call(rest: Value[], frame: Frame): Value {
    return this.whole.call([...this.given, ...rest], frame);
  }
}

/** `container[index]`. Outside a tab or a string it is undef. */
export function elementOf(container: Value, index: Value): Value {
  if (Array.isArray(container) || typeof container === 'string')
    return Array.isArray(index) ? index.map((each) => container[asInt(each)]) : container[asInt(index)];
  if (typeof container === 'object' && container.type === 'map') return container.get(index);
  throw new ScriptError(`${described(container)} has no elements`);
}
