import { z } from 'zod';
import { spanOf } from '../time/span.ts';
import * as field from './fields.ts';
import { LIMITS } from './limits.ts';
import { faultInNested } from './nested-items.ts';
import { type Problem, quote } from './problem.ts';
import { type Checked, check, isRecord } from './validate.ts';
import { workFields } from './work.ts';

const common = {
  parent: field.name.optional(),
  /** Place among the container's items. */
  order: z.number().optional(),
  at: field.span.optional(),
  label: field.label.optional(),
  muted: z.boolean().optional(),
  output: field.name.optional(),
  standby: z.boolean().optional(),
  /** Timing analysis may suggest another date for it. */
  free: z.boolean().optional(),
};

const item = <Type extends string, Fields extends z.ZodRawShape>(type: Type, fields: Fields) =>
  z.object({ type: z.literal(type), ...common, ...fields });

const synchronisation = {
  sync: z.enum(['loose', 'tight']).optional(),
  scope: z.enum(['global', 'local']).optional(),
};

const curvePoint = z.strictObject({
  at: field.span.optional(),
  value: z.union([field.float, z.array(field.float).min(1).max(64)], 'must be a number or a list of numbers'),
  shape: field.shape.optional(),
});
export type CurvePoint = z.infer<typeof curvePoint>;

function inOrder(points: CurvePoint[]): boolean {
  const reached = { beats: 0, seconds: 0 };
  return points.every((point) => {
    const { unit, length } = spanOf(point.at);
    const forward = length.value >= reached[unit];
    reached[unit] = length.value;
    return forward;
  });
}

const width = ({ value }: CurvePoint) => (Array.isArray(value) ? value.length : 0);

/** One entry for each type of item, in its flat form: `parent` in place of `items`. */
export const itemSchemas = {
  group: item('group', { ...synchronisation, tempo: field.bpm.optional() }),
  loop: item('loop', {
    ...synchronisation,
    period: field.repeat,
    count: z.int().min(0).optional(),
    until: field.label.optional(),
  }),
  note: item('note', {
    pitch: field.pitch,
    duration: field.span.optional(),
    velocity: z.number().min(1).max(127).optional(),
    channel: field.channel.optional(),
  }),
  message: item('message', {
    address: field.oscAddress,
    args: field.oscArguments.optional(),
    chase: z.boolean().optional(),
  }),
  midi: item('midi', { bytes: field.midiBytes }),
  curve: item('curve', {
    points: z
      .array(curvePoint)
      .min(1)
      .max(LIMITS.curvePoints)
      .refine(inOrder, 'must be in order of date')
      .refine((points) => new Set(points.map(width)).size <= 1, 'must all hold the same number of values'),
    grain: field.repeat.optional(),
    address: field.oscAddress.optional(),
    controller: z.int().min(0).max(119).optional(),
    channel: field.channel.optional(),
    variable: field.name.optional(),
  })
    .refine(
      (curve) =>
        [curve.address, curve.controller, curve.variable].filter((to) => to !== undefined).length === 1,
      'needs exactly one of "address", "controller" and "variable"',
    )
    .refine(
      (curve) => curve.controller === undefined || curve.points.every((point) => width(point) === 0),
      'needs one value a point to drive a controller',
    ),
  sound: item('sound', {
    /** The name or the SHA-256 of one of the score's sounds; in a score file, a path from that file. */
    asset: field.name,
    gain: z.number().min(0).max(1000).optional(),
    offset: field.span.optional(),
    /** Default: to the end of the file. */
    duration: field.span.optional(),
  }),
  tempo: item('tempo', {
    bpm: field.bpm.optional(),
    meter: field.meter.optional(),
    ramp: z.union([z.boolean(), field.span], 'must be true, or a length such as 4 or "2s"').optional(),
  }).refine((tempo) => tempo.bpm !== undefined || tempo.meter !== undefined, 'needs "bpm" or "meter"'),
  marker: item('marker', { label: field.label }),
  event: item('event', {
    ...synchronisation,
    /** None: a manual cue. */
    pitches: z.array(field.pitch).max(128).optional(),
    duration: field.span.optional(),
    /** Those of `pitches` that are held over from the event before. */
    tied: z.array(field.pitch).max(128).optional(),
    /** The pitches alternate, come one after another, or slide from first to last, instead of sounding together. */
    ornament: z.enum(['trill', 'run', 'glissando']).optional(),
    rest: z.boolean().optional(),
    fermata: z.boolean().optional(),
    /** False keeps its timing from changing the inferred tempo. */
    infer: z.boolean().optional(),
    /** Labels of events that may come next, besides the following one. */
    jump: z.array(field.label).max(64).optional(),
  }),
  script: item('script', {
    source: z.string().max(LIMITS.scriptCharacters),
    /** The name of the file that `source` came from. */
    file: field.label.optional(),
    /** What `@insert` can read, by path. */
    files: z.record(field.label, z.string().max(LIMITS.scriptCharacters)).optional(),
  }),
  change: item('change', {
    op: z.enum(['schedule', 'unschedule', 'reschedule']),
    target: field.name,
    to: field.span.optional(),
  }),
  compute: item('compute', {
    ...workFields,
    /** From `at` to where the result plays. */
    due: field.span.optional(),
    onLate: z.enum(['skip', 'wait', 'join']).optional(),
    fallback: z
      .array(z.unknown())
      .check((context) => {
        const fault = faultInItems(context.value, 'fallback');
        if (fault)
          context.issues.push({ code: 'custom', message: `is not valid: ${fault}`, input: context.value });
      })
      .optional(),
    /** It is set to the result. */
    variable: field.name.optional(),
  }).refine(
    ({ code, task }) => (code === undefined) !== (task === undefined),
    'needs exactly one of "code" and "task"',
  ),
};

export type ItemType = keyof typeof itemSchemas;
export type ItemOf<Type extends ItemType> = z.infer<(typeof itemSchemas)[Type]>;
export type Item = ItemOf<ItemType>;

const CONTAINERS: ReadonlySet<unknown> = new Set<ItemType>(['group', 'loop', 'event']);
export const isContainer = (type: unknown): boolean => CONTAINERS.has(type);

const isItemType = (type: unknown): type is ItemType =>
  typeof type === 'string' && Object.hasOwn(itemSchemas, type);

export function checkItem(fields: unknown): Checked<Item> {
  const refuse = (message: string, path: string[]) => ({
    problems: [{ severity: 'error' as const, message, path }],
  });
  if (!isRecord(fields)) return refuse(`an item must be an object, not ${quote(fields)}`, []);
  if (isItemType(fields.type)) return check<Item>(itemSchemas[fields.type], fields, `a ${fields.type}`);
  const types = Object.keys(itemSchemas).join(', ');
  return fields.type === undefined
    ? refuse(`type is missing: give one of ${types}`, [])
    : refuse(`type must be one of ${types}, not ${quote(fields.type)}`, ['type']);
}

/** Items that are known to be valid, so that a large result can be checked beforehand, a little at a time. */
export const VALID_ITEMS = new WeakSet<object>();

/** The first thing that keeps these nested items from joining a take, if anything does. */
export function faultInItems(list: unknown, place = 'items'): string | undefined {
  const faultIn = (fields: unknown) =>
    isRecord(fields) && VALID_ITEMS.has(fields) ? undefined : checkItem(fields).problems?.[0]?.message;
  return faultInNested(list, place, faultIn, isContainer);
}

/** A warning for each field that the item's type does not have, which is most often a typing mistake. */
export function unknownFields(fields: Record<string, unknown>): Problem[] {
  if (!isItemType(fields.type)) return [];
  const known = itemSchemas[fields.type].shape;
  return Object.keys(fields)
    .filter((key) => key !== 'id' && !Object.hasOwn(known, key))
    .slice(0, 10)
    .map((key) => ({
      severity: 'warning',
      message: `a ${fields.type} has no field ${quote(key)}`,
      path: [key],
    }));
}

export const settingsSchema = z.object({
  title: field.label.optional(),
  tempo: field.bpm.optional(),
  /** Orders that timing analysis checks, such as "off < on". */
  requirements: z.array(field.label).max(256).optional(),
});
export type Settings = z.infer<typeof settingsSchema>;

export const DEFAULTS = {
  tempo: 60,
  output: 'main',
  velocity: 80,
  channel: 1,
  duration: 1,
  grain: '20ms',
} as const;
