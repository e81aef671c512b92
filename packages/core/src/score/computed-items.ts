import { parseSpan, type WrittenSpan } from '../time/span.ts';
import type { Steps } from '../time/steps.ts';
import { checkItem, faultInItems, VALID_ITEMS } from './items.ts';
import { LIMITS } from './limits.ts';
import { InputError, quote } from './problem.ts';
import { flattenScore, type ItemJson } from './score-json.ts';
import { isRecord } from './validate.ts';

export type ComputedItem = [id: string, fields: Record<string, unknown>];

const ITEMS_IN_A_STEP = 100;
/** Nothing else rests on these, so each can join a score by itself. */
const SELF_CONTAINED: ReadonlySet<unknown> = new Set(['note', 'message', 'midi', 'curve']);

/** What a compute item's job may return: items, one item, nothing, or `{items, value}`. Throws if it is none. */
export function readResult(returned: unknown): { items: ItemJson[]; value: unknown } {
  const isPair = isRecord(returned) && !('type' in returned) && ('items' in returned || 'value' in returned);
  const given = (isPair ? returned.items : returned) ?? [];
  const items = isRecord(given) ? [given] : given;
  if (!Array.isArray(items)) throw new InputError(`the result must be a list of items, not ${quote(items)}`);
  const fault = faultInItems(items);
  if (fault) throw new InputError(`the result is not valid: ${fault}`);
  return { items, value: isPair && 'value' in returned ? returned.value : items };
}

/** Does beforehand what makes `readResult` and `itemsUnder` slow. The result must not be changed afterwards. */
export function* prepareResult(returned: unknown): Steps {
  const waiting = [returned].flat();
  for (const [index, each] of waiting.entries()) {
    if (waiting.length > LIMITS.resultItems + 1) return;
    if (!isRecord(each)) continue;
    if (!checkItem(each).problems) VALID_ITEMS.add(each);
    if (Array.isArray(each.items)) for (const inner of each.items) waiting.push(inner);
    if (index % ITEMS_IN_A_STEP === ITEMS_IN_A_STEP - 1) yield;
  }
}

/** Items as they stand in the take inside the group `root`. Ids are their own, so they cannot replace the score's. */
export function itemsUnder(root: string, items: ItemJson[]): ComputedItem[] {
  const flat = flattenScore({ items }).items;
  const own = new Set(flat.map(({ id }) => id));
  const inside = (id: unknown) => `${root}.${id}`;
  return flat.map(({ id, fields }) => {
    fields.parent = fields.parent === undefined ? root : inside(fields.parent);
    if (fields.type === 'change' && own.has(String(fields.target))) fields.target = inside(fields.target);
    return [inside(id), fields];
  });
}

/**
 * Sorts the result of `itemsUnder` by the seconds from the root's start to each item's, at a steady `bpm`. What other
 * items may rest on comes first, and so does everything if a change or a tempo may move it.
 */
export function byStart(items: ComputedItem[], bpm: number): { item: ComputedItem; seconds: number }[] {
  const isSteady = items.every(([, { type }]) => type !== 'change' && type !== 'tempo');
  const places = new Map<unknown, { seconds: number; bpm: number }>();
  const dated = items.map((item) => {
    const [id, { type, parent, at = 0, tempo, label }] = item;
    const outer = places.get(parent) ?? { seconds: 0, bpm };
    const { unit, length } =
      typeof at === 'number'
        ? { unit: 'beats', length: { value: at } }
        : (parseSpan(at as WrittenSpan) ?? {});
    const seconds = outer.seconds + (length?.value ?? 0) * (unit === 'beats' ? 60 / outer.bpm : 1);
    const canWait = isSteady && SELF_CONTAINED.has(type) && label === undefined;
    if (!canWait) places.set(id, { seconds, bpm: typeof tempo === 'number' ? tempo : outer.bpm });
    return { item, seconds: canWait ? seconds : -Number.MAX_VALUE };
  });
  return dated.sort((a, b) => a.seconds - b.seconds);
}
