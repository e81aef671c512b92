import { faultInItems } from './items.ts';
import { InputError, quote } from './problem.ts';
import { flattenScore, type ItemJson } from './score-json.ts';
import { isRecord } from './validate.ts';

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

/** Items as they stand in the take inside the group `root`. Ids are their own, so they cannot replace the score's. */
export function itemsUnder(root: string, items: ItemJson[]): [string, Record<string, unknown>][] {
  const flat = flattenScore({ items }).items;
  const own = new Set(flat.map(({ id }) => id));
  const inside = (id: unknown) => `${root}.${id}`;
  return flat.map(({ id, fields }) => [
    inside(id),
    {
      ...fields,
      parent: fields.parent === undefined ? root : inside(fields.parent),
      ...(fields.type === 'change' && own.has(String(fields.target)) && { target: inside(fields.target) }),
    },
  ]);
}
