import { HISTORY_FUNCTION } from '../library/library.ts';
import type { Arguments, Case, Expression, ExpressionOf } from '../syntax/tree.ts';
import { apply, elementOf } from '../values/apply.ts';
import { equal } from '../values/compare.ts';
import { MapValue } from '../values/map.ts';
import { Nim } from '../values/nim.ts';
import { negate, operate } from '../values/operators.ts';
import { asNumber, float, isA, isTrue, mismatch, ScriptError, type Value } from '../values/value.ts';
import { methodOf, ScriptFunction } from './calls.ts';
import { declare } from './declare.ts';
import type { Frame } from './instance.ts';
import { iterate } from './iterate.ts';
import { pastValue, readHistory } from './past.ts';
import type { Cell } from './variables.ts';

export function evaluate(expression: Expression, frame: Frame): Value {
  if (expression.kind === 'constant') return expression.value;
  if (expression.kind === 'variable') {
    const cell = frame.instance.runtime.variables.find(expression.name, frame.scope);
    if (cell.isSignal) return frame.instance.runtime.audio.read(cell);
    return cell.isComputed ? frame.instance.runtime.computed(cell, frame) : cell.value;
  }
  try {
    return (EVALUATORS[expression.kind] as (expression: Expression, frame: Frame) => Value)(
      expression,
      frame,
    );
  } catch (error) {
    if (error instanceof ScriptError) error.at ??= expression.at;
    throw error;
  }
}

const optional = (expression: Expression | undefined, frame: Frame) =>
  expression && evaluate(expression, frame);
const all = (expressions: readonly Expression[], frame: Frame) =>
  expressions.map((each) => evaluate(each, frame));

const EVALUATORS: {
  [Kind in Exclude<Expression['kind'], 'constant' | 'variable'>]: (
    expression: ExpressionOf<Kind>,
    frame: Frame,
  ) => Value;
} = {
  past: (past, frame) => pastValue(past, frame)?.value,
  function: ({ name }, { instance }) => instance.script.needed(name, instance.program),
  process: ({ name }, { instance }) => instance.script.needed(name, instance.program),
  unary: ({ operator, operand }, frame) =>
    operator === '!' ? !isTrue(evaluate(operand, frame)) : negate(evaluate(operand, frame)),
  binary({ operator, left, right }, frame) {
    const first = evaluate(left, frame);
    if (operator === '&&') return isTrue(first) && isTrue(evaluate(right, frame));
    if (operator === '||') return isTrue(first) || isTrue(evaluate(right, frame));
    const result = operate(operator, first, evaluate(right, frame));
    if (typeof result === 'string' || Array.isArray(result)) frame.instance.block.made(result.length);
    if (Array.isArray(result)) frame.instance.block.spend(result.length / 4);
    return result;
  },
  choice: ({ condition, yes, no }, frame) => optional(isTrue(evaluate(condition, frame)) ? yes : no, frame),
  call(call, frame) {
    const { callee } = call;
    if (callee.kind !== 'function' && callee.kind !== 'process')
      return callWith(evaluate(callee, frame), [], call, frame);
    if (
      callee.kind === 'function' &&
      HISTORY_FUNCTION.test(callee.name) &&
      !frame.instance.program.functions.has(callee.name)
    )
      return readHistory(callee.name, call.args, frame);
    // Inside an object, its own methods go by their bare names.
    const object = frame.instance.runtime.variables.local('THISOBJ', frame.scope)?.value;
    const own = isA(object, 'instance') ? methodOf(object, callee.name.replace(/^::/, '')) : undefined;
    const fits =
      own && call.args.length >= own.arity && call.args.length <= (own.parameterNames?.length ?? 0);
    return callWith(fits ? own : evaluate(callee, frame), [], call, frame);
  },
  method(call, frame) {
    const { instance } = frame;
    if (call.name === 'tempo' && call.target.kind === 'variable') {
      const { pulse } = instance.runtime.variables.find(call.target.name, frame.scope);
      if (pulse) return float(pulse.bpm);
    }
    const target = evaluate(call.target, frame);
    const own = isA(target, 'instance') ? methodOf(target, call.name) : undefined;
    if (own) return callWith(own, [], call, frame);
    if (!isA(target, 'process') || !target.name.startsWith('obj::'))
      return callWith(instance.script.needed(call.name, instance.program), [target], call, frame);
    for (const object of instance.runtime.instancesOf(target.name))
      callWith(
        methodOf(object, call.name) ?? instance.script.needed(call.name, instance.program),
        [],
        call,
        frame,
      );
    return undefined;
  },
  index: ({ target, indices }, frame) => all(indices, frame).reduce(elementOf, evaluate(target, frame)),
  field: (field, frame) => fieldOf(field, frame).value,
  tab({ elements }, frame) {
    frame.instance.block.made(elements.length);
    return all(elements, frame);
  },
  comprehension({ element, over, filter }, frame) {
    const made: Value[] = [];
    iterate(
      over,
      frame,
      (inner) => void ((!filter || isTrue(evaluate(filter, inner))) && made.push(evaluate(element, inner))),
    );
    frame.instance.block.made(made.length);
    return made;
  },
  map: ({ pairs }, frame) =>
    MapValue.of(pairs.map(([key, value]) => [evaluate(key, frame), evaluate(value, frame)])),
  nim({ x, y, segments }, frame) {
    const nim = Nim.starting(evaluate(x, frame), evaluate(y, frame));
    for (const { from, width, to, shape } of segments)
      nim.extend(optional(from, frame), evaluate(width, frame), evaluate(to, frame), optional(shape, frame));
    return nim;
  },
  lambda: ({ parameters, body, at }, { scope, instance }) =>
    new ScriptFunction({ name: `lambda${at}`, parameters, body, program: instance.program }, scope),
  action: ({ statement }, frame) => frame.instance.runtime.perform(statement, frame, true),
  block({ locals, steps }, frame) {
    const inner =
      locals.length > 0
        ? { scope: declare(locals, frame), instance: frame.instance, returned: frame.returned }
        : frame;
    let last: Value;
    for (const step of steps) last = evaluate(step, inner);
    return last;
  },
  return({ value }, frame) {
    const result = evaluate(value, frame);
    if (frame.returned) frame.returned[0] = result;
    return result;
  },
  cases: ({ selector, cases }, frame) => optional(chosenCase(selector, cases, frame), frame),
  each: ({ over, body }, frame) => void iterate(over, frame, (inner) => void evaluate(body, inner)),
  repeat({ body, ending: { until, during } }, frame) {
    let left = during && 'times' in during ? asNumber(evaluate(during.times, frame)) : Infinity;
    while (left-- >= 1 && !isTrue(optional(until, frame))) {
      frame.instance.block.spend(2);
      evaluate(body, frame);
    }
    return undefined;
  },
};

function callWith(callee: Value, before: Value[], { args, names }: Arguments, frame: Frame): Value {
  if (!names)
    return apply(callee, before.length > 0 ? [...before, ...all(args, frame)] : all(args, frame), frame);
  const known = isA(callee, 'function') || isA(callee, 'process') ? (callee.parameterNames ?? []) : [];
  const [given, values] = [[...before], all(args, frame)];
  for (const [index, name] of names.entries()) {
    if (name === undefined) continue;
    if (!known.includes(name)) throw new ScriptError(`there is no parameter $${name} to give a value to`);
    given[known.indexOf(name)] = values[index];
  }
  // The others fill the parameters that are left, in order.
  let free = 0;
  for (const value of values.filter((_, index) => names[index] === undefined)) {
    while (free in given) free++;
    given[free] = value;
  }
  return apply(callee, given, frame);
}

/** `$instance.$name`. Given a process, it means its youngest instance. */
export function fieldOf({ target, name }: ExpressionOf<'field'>, frame: Frame): Cell {
  const { runtime } = frame.instance;
  const value = evaluate(target, frame);
  const owner = isA(value, 'process') ? runtime.instancesOf(value.name).at(-1) : value;
  if (!isA(owner, 'instance')) return mismatch('a running instance', owner);
  // The variables of a loop or a whenever are those of its latest pass.
  const cell =
    runtime.variables.local(name, owner.scope) ??
    runtime.variables.local(name, [...(owner.children ?? [])].at(-1)?.scope);
  if (!cell) throw new ScriptError(`this instance has no variable $${name}`);
  return cell;
}

/** The first case that matches. A function is a test of the selector; with no selector each case is a condition. */
export function chosenCase<Then>(
  selector: Expression | undefined,
  cases: readonly Case<Then>[],
  frame: Frame,
): Then | undefined {
  const selected = optional(selector, frame);
  return cases.find(({ value }) => {
    const candidate = evaluate(value, frame);
    if (!selector) return isTrue(candidate);
    return isA(candidate, 'function') && !isA(selected, 'function')
      ? isTrue(apply(candidate, [selected], frame))
      : equal(candidate, selected);
  })?.body;
}
