import type { Body, Ending, Expression, Statement, StatementOf } from '../syntax/tree.ts';
import { elementOf } from '../values/apply.ts';
import { show } from '../values/convert.ts';
import { operate } from '../values/operators.ts';
import { asInt, asString, asTab, isA, isTrue, mismatch, ScriptError, type Value } from '../values/value.ts';
import { abort } from './abort.ts';
import { applyAttributes } from './attributes.ts';
import { runCommand } from './commands.ts';
import { Curve } from './curve.ts';
import { chosenCase, evaluate, fieldOf } from './evaluate.ts';
import { type Frame, Instance } from './instance.ts';
import { iterate } from './iterate.ts';
import { isComputeCall, startJob } from './jobs.ts';
import { Loop } from './loop.ts';
import { Sequence } from './sequence.ts';
import { Whenever } from './whenever.ts';

type Performer<Kind extends Statement['kind']> = (
  statement: StatementOf<Kind>,
  frame: Frame,
  held: boolean,
) => unknown;

const values = (list: readonly Expression[], frame: Frame) => list.map((each) => evaluate(each, frame));

function launch<Made extends Instance & { start(): unknown }>(
  made: Made,
  { attributes }: Statement,
  held: boolean,
): Made {
  made.held = held;
  applyAttributes(made, attributes);
  made.start();
  return made;
}

function launchBody(
  body: Body | undefined,
  statement: Statement,
  frame: Frame,
  held: boolean,
  ending?: Ending,
): Instance | undefined {
  if (!body) return undefined;
  if (!statement.attributes.exclusive) return launch(new Sequence(body, frame, ending), statement, held);
  const { exclusives } = frame.instance.runtime;
  const earlier = exclusives.get(statement);
  if (earlier) abort(earlier);
  const sequence = new Sequence(body, frame, ending);
  // Those of old versions of the script would otherwise stay for ever.
  if (!earlier) for (const [written, { isActive }] of exclusives) if (!isActive) exclusives.delete(written);
  exclusives.set(statement, sequence);
  return launch(sequence, statement, true);
}

/** What each kind of action does. A compound one returns its instance, and any other nothing. */
const PERFORMERS: { [Kind in Statement['kind']]: Performer<Kind> } = {
  rest() {},
  message(statement, frame) {
    const { receiver, lists } = statement;
    const name = typeof receiver === 'string' ? receiver : show(evaluate(receiver, frame));
    for (const list of lists)
      frame.instance.runtime.messages.send(name, values(list, frame), frame.instance, statement);
  },
  command({ lists }, frame) {
    for (const list of lists) runCommand(values(list, frame), frame.instance);
  },
  assign,
  evaluate({ expression }, frame) {
    const value = evaluate(expression, frame);
    return isA(value, 'instance') ? value : undefined;
  },
  assert({ condition }, frame) {
    if (!isTrue(evaluate(condition, frame))) throw new ScriptError('this assertion does not hold');
  },
  abort({ targets, attributes }, frame) {
    const { runtime } = frame.instance;
    for (const target of targets) {
      if (typeof target === 'string') runtime.abortedAt.set(target, runtime.times.clock.value);
      const named = [typeof target === 'string' ? target : evaluate(target, frame)].flat(2);
      for (const instance of named.flatMap((each) => instancesMeant(each, frame)))
        abort(instance, { alone: attributes.norec });
    }
  },
  oscsend({ name, host, port, address }, frame) {
    const to = { host: host ? show(evaluate(host, frame)) : 'localhost', port: asInt(evaluate(port, frame)) };
    frame.instance.runtime.messages.declareOutput(name, to, address && asString(evaluate(address, frame)));
  },
  oscrecv({ name, port, address, variables }, frame) {
    const { runtime } = frame.instance;
    const cells = variables.map((variable) => runtime.variables.find(variable, frame.scope));
    runtime.messages.declareInput(name, {
      port: asInt(evaluate(port, frame)),
      address: asString(evaluate(address, frame)),
      cells,
    });
  },
  patch: (patch, frame) => frame.instance.runtime.audio.patch(patch, frame),
  oscswitch: ({ name, on }, frame) => frame.instance.runtime.messages.turn(name, on),
  group: (group, frame, held) => launchBody(group.body, group, frame, held, group.ending),
  if: (choice, frame, held) =>
    launchBody(isTrue(evaluate(choice.condition, frame)) ? choice.yes : choice.no, choice, frame, held),
  switch: (choice, frame, held) =>
    launchBody(chosenCase(choice.selector, choice.cases, frame), choice, frame, held),
  loop: (loop, frame, held) => launch(new Loop(loop, frame), loop, held),
  whenever: (whenever, frame, held) => launch(new Whenever(whenever, frame), whenever, held),
  curve: (curve, frame, held) => launch(new Curve(curve, frame), curve, held),
  forall({ over, body, attributes, ending, at }, frame, held) {
    const all = Object.assign(new Instance(frame.instance.script, frame), { held });
    applyAttributes(all, attributes);
    all.attempt(at, () =>
      iterate(over, { scope: frame.scope, instance: all }, (inner) => {
        if (!all.running || (ending.until && isTrue(evaluate(ending.until, inner)))) return false;
        return new Sequence(body, inner).start();
      }),
    );
    all.end();
    return all;
  },
};

function instancesMeant(value: Value, { instance }: Frame): Instance[] {
  if (typeof value === 'string' || isA(value, 'process'))
    return instance.runtime.instancesOf(typeof value === 'string' ? value : value.name);
  if (isA(value, 'instance')) return [value];
  // A variable that holds no instance yet is as harmless to abort as one that has ended.
  return typeof value === 'object' && !isA(value, 'float')
    ? mismatch('a label, a process or a running instance', value)
    : [];
}

function assign({ target, operator, value }: StatementOf<'assign'>, frame: Frame): void {
  const { instance } = frame;
  const { runtime } = instance;
  const updated = (old: () => Value) =>
    operator ? operate(operator, old(), evaluate(value, frame)) : evaluate(value, frame);
  if (target.kind === 'index') {
    const indices = values(target.indices, frame);
    const [index, container] = [indices.pop(), indices.reduce(elementOf, evaluate(target.target, frame))];
    const element = updated(() => elementOf(container, index));
    if (isA(container, 'map')) container.set(index, element);
    else if (asInt(index) >= 0 && asInt(index) < asTab(container).length)
      asTab(container)[asInt(index)] = element;
    else throw new ScriptError(`there is no element ${show(index)} in a tab of ${asTab(container).length}`);
    return;
  }
  const cell =
    target.kind === 'field'
      ? fieldOf(target, frame)
      : runtime.variables.find(target.kind === 'variable' ? target.name : '', frame.scope);
  if (cell.isComputed) throw new ScriptError(`$${cell.name} is set by the system, and cannot be assigned`);
  // What a block would have done before it was applied leaves the variables that are in use alone.
  const keeps =
    instance.late &&
    cell.isGlobal &&
    cell.value !== undefined &&
    !(instance instanceof Sequence && instance.topLevel);
  if (keeps) return;
  if (!operator && isComputeCall(value, frame)) startJob(cell, value, frame);
  else
    runtime.assign(
      cell,
      updated(() => (cell.isSignal ? runtime.audio.read(cell) : cell.value)),
      instance,
    );
}

/** Performs one action now. With `held`, its instance is wanted as a value. */
export function perform(statement: Statement, frame: Frame, held = false): Instance | undefined {
  const { late, runtime } = frame.instance;
  if (late) {
    const { kind, attributes } = statement;
    const abortedAt = attributes.label === undefined ? undefined : runtime.abortedAt.get(attributes.label);
    const isOver = abortedAt !== undefined && abortedAt > runtime.times.clock.value - late.seconds.value;
    if (isOver || kind === 'message' || kind === 'command') return undefined;
  }
  runtime.observer?.performs(statement, frame.instance);
  return (PERFORMERS[statement.kind] as (...given: Parameters<typeof perform>) => Instance | undefined)(
    statement,
    frame,
    held,
  );
}
