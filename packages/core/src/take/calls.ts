import { z } from 'zod';
import { outcomeFields } from '../compute/job.ts';
import type { Engine } from '../engine/engine.ts';
import type { ReceiptStatus } from '../engine/sources/receipt.ts';
import { type Input, parseInput } from '../engine/transport/input.ts';
import { LIMITS } from '../score/limits.ts';
import { InputError, quote } from '../score/problem.ts';
import { isRecord, validate } from '../score/validate.ts';
import { Ratio } from '../time/ratio.ts';

/** Reads what `Ratio.toString` writes. */
export function ratioOf<Unit extends string>(text: string): Ratio<Unit> {
  const [num = 0, den = 1] = text.split('/').map(Number);
  return Ratio.of(num, den);
}

/** A date as a fraction, since a float would not replay exactly. */
export const exact = z
  .string()
  .regex(/^\d{1,16}(\/[1-9]\d{0,15})?$/, { error: 'must be a fraction such as "7/2"', abort: true })
  .refine((text) => ratioOf(text).value <= LIMITS.longestSpan, `must be at most ${LIMITS.longestSpan}`);

function call<Shape extends z.ZodRawShape>(
  shape: Shape,
  make: (engine: Engine, fields: z.infer<z.ZodObject<Shape>>) => unknown,
) {
  return { schema: z.object(shape), make };
}

/** All that can be done to an engine from outside. What does not come through here is missing from a take. */
const CALLS = {
  edit: call(
    {
      items: z.array(z.tuple([z.string(), z.unknown()]).readonly()),
      settings: z.record(z.string(), z.unknown()).optional(),
    },
    (engine, edit) => engine.edit(edit),
  ),
  input: call(
    { input: z.unknown().transform<Input>(parseInput), due: exact.optional() },
    (engine, { input, due }) => engine.input(input, due === undefined ? undefined : ratioOf(due)),
  ),
  /** A job's outcome. A replay takes it from here, and never runs the job. */
  job: call(
    { job: z.string(), gradual: z.boolean().optional(), ...outcomeFields },
    (engine, { job, gradual, value, error, line, column }) =>
      engine.settleJob(job, error === undefined ? { value } : { error, line, column }, gradual),
  ),
  /** More of a `gradual` result. */
  plan: call({}, (engine) => engine.planMore()),
  play: call({ countsIn: z.boolean().optional() }, (engine, { countsIn }) => engine.play(countsIn)),
  pause: call({}, (engine) => engine.pause()),
  stop: call({}, (engine) => engine.stop()),
  panic: call({}, (engine) => engine.panic()),
  seek: call({ beat: exact }, (engine, { beat }) => engine.seek(ratioOf(beat))),
  /** Over a stretch that was too long to run through, after a server has been away. */
  leap: call({ beat: exact }, (engine, { beat }) => engine.leap(ratioOf(beat))),
  loop: call({ range: z.tuple([exact, exact]).nullable() }, (engine, { range }) =>
    engine.setLoop(range ? { start: ratioOf(range[0]), end: ratioOf(range[1]) } : undefined),
  ),
  speed: call({ speed: z.number().min(0.01).max(100) }, (engine, { speed }) => engine.setSpeed(speed)),
  follow: call({ on: z.boolean() }, (engine, { on }) => engine.setFollow(on)),
  click: call({ on: z.boolean() }, (engine, { on }) => engine.setClick(on)),
  countIn: call({ bars: z.int().min(0).max(64) }, (engine, { bars }) =>
    Object.assign(engine, { countIn: bars }),
  ),
  /** Only says that the take got this far. */
  advance: call({}, () => {}),
};

type FieldsOf<Name extends keyof typeof CALLS> = Parameters<(typeof CALLS)[Name]['make']>[1];

/** Plain data, as it is logged. */
export type EngineCall = {
  [Name in keyof typeof CALLS]: { call: Name } & (FieldsOf<Name> extends Record<string, never>
    ? unknown
    : FieldsOf<Name>);
}[keyof typeof CALLS];

export function applyCall(engine: Engine, made: Extract<EngineCall, { call: 'edit' }>): ReceiptStatus;
export function applyCall(engine: Engine, made: EngineCall): unknown;
export function applyCall(engine: Engine, made: EngineCall): unknown {
  // A replay has done all that is due at this instant, so a live engine must have too.
  engine.advanceTo(engine.now);
  return CALLS[made.call].make(engine, made as never);
}

export function parseCall(json: unknown): EngineCall {
  const name = isRecord(json) ? json.call : undefined;
  if (typeof name !== 'string' || !Object.hasOwn(CALLS, name))
    throw new InputError(`call must be one of ${Object.keys(CALLS).join(', ')}, not ${quote(name)}`);
  const schema: z.ZodType<object> = CALLS[name as keyof typeof CALLS].schema;
  return { call: name, ...validate(schema, json, 'the line') } as EngineCall;
}

/** The calls that give a new engine the settings and position of a stopped one. */
export function setupCalls(engine: Engine): EngineCall[] {
  const { loop } = engine;
  return [
    { call: 'follow', on: engine.following },
    { call: 'speed', speed: engine.timeMap.speed.value },
    { call: 'click', on: engine.click },
    { call: 'countIn', bars: engine.countIn },
    { call: 'loop', range: loop ? [`${loop.start}`, `${loop.end}`] : null },
    { call: 'seek', beat: `${engine.position}` },
  ];
}
