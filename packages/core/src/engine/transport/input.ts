import { z } from 'zod';
import * as field from '../../score/fields.ts';
import { LIMITS } from '../../score/limits.ts';
import { InputError, quote } from '../../score/problem.ts';
import { isRecord, validate } from '../../score/validate.ts';

const common = {
  /** Sent twice with one id, an input acts once. */
  id: z.union([field.name, z.number()], 'must be text or a number').optional(),
  quantize: z.enum(['beat', 'bar']).optional(),
};

const eventIndex = z.int().min(0).optional();

/** One schema for each kind of input, under the key that marks it. */
export const inputSchemas = {
  event: z.strictObject({
    event: z.union([field.label, z.int().min(1)], 'must be a label, or a number from 1'),
    ...common,
  }),
  /** With `cue`, it acts only if that is the index of the next event, so two people who press GO fire it once. */
  next: z.strictObject({ next: z.literal(true), cue: eventIndex, ...common }),
  /** Takes the last event back. With `cue`, only if that is its index. */
  back: z.strictObject({ back: z.literal(true), cue: eventIndex, ...common }),
  /** A follower's detection of the event with this index. It is ignored unless the engine is listening. */
  heard: z.strictObject({
    heard: z.int().min(0),
    confidence: z.number().min(0).max(1).optional(),
    /** Seconds since its onset, from which its actions are dated. */
    late: z.number().min(0).max(LIMITS.detectionLateSeconds).optional(),
    /** The share of the written tempo to go on at. For the last event, this is all that changes. */
    pace: z
      .number()
      .min(1 / LIMITS.pace)
      .max(LIMITS.pace)
      .optional(),
    /** The musician has gone there, and has not missed what lies between. */
    leap: z.boolean().optional(),
    /** It is expected at this moment, and has not been heard yet. */
    foretold: z.boolean().optional(),
    ...common,
  }),
  set: z.strictObject({
    set: field.name,
    value: z.unknown().refine((value) => value !== undefined, 'is missing'),
    /** JSON cannot tell 1.0 from 1, and a fader must not turn into an int at its ends. */
    float: z.boolean().optional(),
    ...common,
  }),
  launch: z.strictObject({ launch: field.name, ...common }),
  tempo: z.strictObject({ tempo: field.bpm, ...common }),
  /** With `output`, it sounds there too. */
  midi: z.strictObject({ midi: field.midiBytes, output: field.name.optional(), ...common }),
  osc: z.strictObject({
    osc: field.oscAddress,
    args: field.oscArguments.optional(),
    port: z.int().min(0).max(65_535).optional(),
    ...common,
  }),
};

export type InputKind = keyof typeof inputSchemas;
export type InputOf<Kind extends InputKind> = z.infer<(typeof inputSchemas)[Kind]>;
export type Input = InputOf<InputKind>;

const KINDS = Object.keys(inputSchemas) as InputKind[];

export const kindOf = (input: object): InputKind | undefined => KINDS.find((kind) => kind in input);

export function parseInput(json: unknown): Input {
  if (!isRecord(json)) throw new InputError(`an input must be an object, not ${quote(json)}`);
  const kind = kindOf(json);
  if (!kind) throw new InputError(`an input needs one of ${KINDS.map(quote).join(', ')}`);
  return validate<Input>(inputSchemas[kind], json, 'the input');
}

/** Whether it makes something happen once, as opposed to setting a value or playing a note. */
export const isCue = (input: object): boolean =>
  ['next', 'back', 'event', 'launch'].some((key) => key in input);
