import type { FunctionDefinition, ProcessDefinition } from '../program.ts';
import type { Attributes, Parameter } from '../syntax/tree.ts';
import { type Callable, isA, ScriptError, type Value } from '../values/value.ts';
import { abort } from './abort.ts';
import { applyAttributes } from './attributes.ts';
import { STEPS } from './block.ts';
import type { Frame, Instance } from './instance.ts';
import { Sequence } from './sequence.ts';
import { Scope } from './variables.ts';

const required = (parameters: readonly Parameter[]) =>
  parameters.findLastIndex(({ fallback }) => !fallback) + 1;

const namesOf = ({ parameters }: { parameters: readonly Parameter[] }) => parameters.map(({ name }) => name);

/** An argument that was not given is a hole in `args`, or lies beyond its end. */
function bind(
  parameters: readonly Parameter[],
  args: Value[],
  outer: Scope | undefined,
  instance: Instance,
): Scope {
  const scope = new Scope(outer);
  for (let index = 0; index < parameters.length; index++) {
    const { name, fallback } = parameters[index] as Parameter;
    scope.define(
      name,
      index in args || !fallback ? args[index] : instance.runtime.evaluate(fallback, { scope, instance }),
    );
  }
  return scope;
}

/** A function that a script defines. `outer` holds the variables that it closes over. */
export class ScriptFunction implements Callable {
  readonly type = 'function';
  readonly arity: number;

  constructor(
    private readonly definition: FunctionDefinition,
    private readonly outer?: Scope,
  ) {
    this.arity = required(definition.parameters);
  }

  get name(): string {
    return `@${this.definition.name}`;
  }

  get parameterNames(): string[] {
    return namesOf(this.definition);
  }

  call(args: Value[], { instance }: Frame): Value {
    const { runtime } = instance;
    const { parameters, body, program } = this.definition;
    const returned: Value[] = [];
    try {
      runtime.enter();
      const scope = bind(parameters, args, this.outer, instance);
      const last = runtime.evaluate(body, { scope, instance, returned });
      runtime.depth--;
      return returned.length > 0 ? returned[0] : last;
    } catch (error) {
      if (error instanceof ScriptError && error.at !== undefined) error.program ??= program;
      throw error;
    }
  }
}

/** A process, or a kind of object. */
export class ScriptProcess implements Callable {
  readonly type = 'process';
  readonly arity: number;

  constructor(
    private readonly definition: ProcessDefinition,
    private readonly outer?: Scope,
  ) {
    this.arity = required(definition.parameters);
  }

  get name(): string {
    return this.definition.name;
  }

  get parameterNames(): string[] {
    return namesOf(this.definition);
  }

  call(args: Value[], frame: Frame): Value {
    return launch(this.definition, args, this.outer, frame);
  }
}

/** `@is_obj_NAME`. */
export class ObjectTest implements Callable {
  readonly type = 'function';
  readonly arity = 1;

  constructor(
    readonly name: string,
    private readonly kind: string,
  ) {}

  call([value]: Value[]): Value {
    return isA(value, 'instance') && value.process?.name === this.kind;
  }
}

function launch(
  definition: ProcessDefinition,
  args: Value[],
  outer: Scope | undefined,
  { instance: caller }: Frame,
): Instance {
  const { name, parameters, attributes, body, program, methods } = definition;
  const { runtime, launching } = caller;
  if (args.length < required(parameters))
    throw new ScriptError(`${name} takes ${required(parameters)} argument(s), not ${args.length}`);
  if (attributes.exclusive)
    for (const earlier of runtime.instancesOf(name)) abort(earlier, { alone: isAbove(earlier, caller) });
  caller.block.spend(STEPS.process);
  const scope = bind(parameters, args, outer, caller);
  const isAction = launching?.kind === 'evaluate';
  const given: Attributes = isAction ? launching.attributes : {};
  const process = new Sequence(body, { scope, instance: caller });
  Object.assign(process, {
    process: definition,
    program,
    shift: 0,
    held: !isAction,
    persists: methods !== undefined,
  });
  runtime.named.add(name, process);
  applyAttributes(process, { ...attributes, ...given });
  if (!methods) return process.start();
  scope.define('THISOBJ', process);
  // Its fields must have their values before the caller reads them.
  runtime.atOnce(() => process.start());
  process.date = undefined;
  process.late = undefined;
  return process;
}

function isAbove(instance: Instance, inner: Instance): boolean {
  for (let each: Instance | undefined = inner; each; each = each.parent) if (each === instance) return true;
  return false;
}

/** A method of an object, bound to it. What it launches belongs to the object, and ends with it. */
export class Method implements Callable {
  readonly type: Callable['type'];
  readonly name: string;
  readonly arity: number;
  readonly parameterNames: readonly string[];

  constructor(
    private readonly object: Instance,
    private readonly written: string,
    private readonly unbound: ScriptFunction | ScriptProcess,
  ) {
    this.type = unbound.type;
    this.name = unbound.name;
    this.arity = unbound.arity;
    this.parameterNames = unbound.parameterNames;
  }

  call(args: Value[], frame: Frame): Value {
    const { object, written, unbound, type } = this;
    if (!object.isActive)
      throw new ScriptError(`its method "${written}" is called on an object that has ended`);
    return unbound.call(args, {
      scope: object.scope,
      instance: type === 'process' ? object : frame.instance,
    });
  }
}

export function methodOf(object: Instance, name: string): Callable | undefined {
  const method = object.process?.methods?.get(name);
  if (!method) return undefined;
  const { scope } = object;
  return new Method(
    object,
    name,
    isProcess(method) ? new ScriptProcess(method, scope) : new ScriptFunction(method, scope),
  );
}

const isProcess = (method: FunctionDefinition | ProcessDefinition): method is ProcessDefinition =>
  'attributes' in method;
