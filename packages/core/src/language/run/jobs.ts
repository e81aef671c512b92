import { z } from 'zod';
import { readResult } from '../../score/computed-items.ts';
import { InputError } from '../../score/problem.ts';
import type { Score } from '../../score/score.ts';
import type { ItemJson } from '../../score/score-json.ts';
import { isRecord, validate } from '../../score/validate.ts';
import { TASK_NAME, type Work, workFields } from '../../score/work.ts';
import type { Shelf } from '../library/built-in.ts';
import type { Program } from '../program.ts';
import type { Expression, ExpressionOf } from '../syntax/tree.ts';
import { type Json, toJson } from '../values/convert.ts';
import { asString, isA, ScriptError, type Value } from '../values/value.ts';
import type { Frame } from './instance.ts';
import type { RunningScript } from './running-script.ts';
import type { Cell } from './variables.ts';

/** Where a script calls `@compute` or `@play_items`. */
export interface CallSite {
  script: RunningScript;
  program: Program;
  at: number;
  name: string;
}

/** `$name := @compute(…)`. The variable is assigned when the result comes. */
export interface ScriptJob extends CallSite {
  cell: Cell;
  seed: number;
  fallback: Value;
  /** The call's arguments. */
  what: string;
  args: Json;
  options: Json;
}

export interface ScriptItems extends CallSite {
  items: ItemJson[];
}

const STEPS = { job: 1000, item: 100 };
const workSchema = z.object(workFields);
const optionsSchema = z
  .strictObject({ sees: z.unknown(), timeout: z.unknown(), fallback: z.unknown() })
  .partial();

const callAt = (name: string, at: number, { instance: { script, program } }: Frame): CallSite => ({
  script,
  program,
  at,
  name,
});

/** Reports a fault at the call's line. */
export const refuseCall = ({ script, program, at, name }: CallSite, message: string): void =>
  script.reportOnce({ ...program.problem(at, `@${name}: ${message}`), item: script.node.id });

/** The id of a compute item, else the name of a task, else code. Throws an `InputError` if the call is not valid. */
export function workOf({ what, args, options }: ScriptJob, score: Score): Work {
  const item = score.node(what)?.item;
  const named: Work =
    item?.type === 'compute' ? item : TASK_NAME.test(what) ? { task: what } : { code: what };
  const merged = isRecord(named.args) && isRecord(args) ? { ...named.args, ...args } : (args ?? named.args);
  return validate(
    workSchema,
    { ...named, ...validate(optionsSchema, options ?? {}, 'the options'), args: merged },
    'it',
  );
}

export const isComputeCall = (value: Expression, { instance }: Frame): value is ExpressionOf<'call'> =>
  value.kind === 'call' &&
  value.callee.kind === 'function' &&
  value.callee.name === 'compute' &&
  !instance.program.functions.has('compute');

export function startJob(cell: Cell, call: ExpressionOf<'call'>, frame: Frame): void {
  const { runtime, block } = frame.instance;
  if (cell.isSignal) throw new ScriptError('@compute cannot set a signal');
  const [what, args, options] = call.args.map((each) => runtime.evaluate(each, frame));
  const given = { what: asString(what), args: toJson(args), options: toJson(options) };
  block.spend(STEPS.job);
  runtime.host.startJob({
    ...callAt('compute', call.at, frame),
    cell,
    seed: Math.floor(runtime.random.next() * 2 ** 32),
    fallback: isA(options, 'map') ? options.get('fallback') : undefined,
    ...given,
  });
}

export const JOBS: Shelf = {
  compute: [
    0,
    () => {
      throw new ScriptError('its result comes later, so it must stand alone in $name := @compute(…)');
    },
  ],
  play_items: [
    1,
    ([given], frame) => {
      const { runtime, block, launching, late } = frame.instance;
      try {
        const { items } = readResult(toJson(given));
        block.spend(STEPS.job + STEPS.item * items.length);
        if (!late) runtime.host.playItems({ ...callAt('play_items', launching?.at ?? 0, frame), items });
        return undefined;
      } catch (error) {
        throw error instanceof InputError ? new ScriptError(error.message) : error;
      }
    },
  ],
};
