import { isContainer } from '../score/items.ts';
import { LIMITS } from '../score/limits.ts';
import { InputError, quote } from '../score/problem.ts';
import type { Score } from '../score/score.ts';
import { type ItemJson, nestItems } from '../score/score-json.ts';
import { isRecord } from '../score/validate.ts';
import type { Work } from '../score/work.ts';
import { spanOf } from '../time/span.ts';
import { isBuiltInTask, type JobOrder, ORDER_FORMAT, type PlayedNote } from './job.ts';

const DEFAULT_TIMEOUT = '10s';
const CONTINUED_NOTES = 64;

/** What a job can be shown. */
export interface JobView {
  score: Score;
  /** All that have a value, without `names`. */
  variables(names?: readonly string[]): Record<string, unknown>;
  played(count: number): PlayedNote[];
}

/** FNV-1a, so that a playing's seed depends on which it is, and not on what ran before it. */
export function seedOf(...parts: (string | number)[]): number {
  let hash = 0x811c9dc5;
  for (const character of parts.join(' '))
    hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193);
  return hash >>> 0;
}

/** A built-in task asks by itself for what it needs. */
export function seenBy({ task, args, sees = {} }: Work): NonNullable<Work['sees']> {
  if (!isBuiltInTask(task)) return sees;
  if (isRecord(args) && typeof args.source === 'string') return { ...sees, items: [args.source] };
  return task === 'euclid' ? sees : { played: CONTINUED_NOTES, ...sees };
}

function itemsSeen(score: Score, ids: readonly string[]): Record<string, ItemJson> {
  let room: number = LIMITS.resultItems;
  const seen = ids.map((id) => {
    const node = score.node(id);
    if (!node) throw new InputError(`no item has the id ${quote(id)}`);
    room -= score.subtree(id).length;
    if (room < 0) throw new InputError(`a job may see ${LIMITS.resultItems} items at most`);
    const { parent: _parent, order: _order, ...fields } = node.item;
    const inside = isContainer(fields.type) && { items: nestItems(score, () => undefined, id) };
    return [id, { id, ...fields, ...inside }];
  });
  return Object.fromEntries(seen);
}

/** Throws an `InputError` if it asks to see what it cannot. */
export function orderFor(
  work: Work,
  when: Pick<JobOrder, 'seed' | 'beat' | 'tempo'>,
  view: JobView,
): JobOrder {
  const { code, task, args = {} } = work;
  const { variables = false, items = [], played = 0 } = seenBy(work);
  const { unit, length } = spanOf(work.timeout ?? DEFAULT_TIMEOUT);
  const seconds = unit === 'seconds' ? length.value : (length.value * 60) / when.tempo;
  return {
    format: ORDER_FORMAT,
    ...(code === undefined ? { task } : { code }),
    args,
    timeoutMs: Math.ceil(Math.min(seconds, LIMITS.jobSeconds) * 1000),
    ...when,
    variables: variables === false ? {} : view.variables(variables === true ? undefined : variables),
    items: itemsSeen(view.score, items),
    played: view.played(played),
  };
}
