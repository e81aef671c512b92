import { randomUUID } from 'node:crypto';
import {
  checkItem,
  type Fields,
  flattenItem,
  InputError,
  isContainer,
  isRecord,
  LIMITS,
  type Problem,
  quote,
  unknownFields,
} from '@attacca/core';
import { itemsOf, nextOrder, patchItem, readItem, removeItems, writeItem } from '@attacca/protocol';
import type * as Y from 'yjs';
import { Refusal } from '../base/refusal.ts';
import { itemCount } from './item-count.ts';

/** An edit that has passed all its checks, so that applying it cannot fail half way. */
export interface CheckedEdit {
  id: string;
  apply(): void;
}

/** In a single edit even an unknown field is refused: it is a typing mistake that would otherwise do nothing. */
function refuseAny(problems: Problem[]): void {
  if (problems.length > 0)
    throw new InputError(problems.map((problem) => ({ ...problem, severity: 'error' })));
}

export function existingItem(doc: Y.Doc, id: string): Fields {
  if (!itemsOf(doc).has(id)) throw new Refusal(404, `no item has the id ${quote(id)}`);
  return readItem(doc, id) ?? {};
}

/** `depth` is how many levels the moved or added item brings with it. */
function checkContainer(doc: Y.Doc, id: string, parent: unknown, depth = 1): void {
  if (parent === undefined || parent === null) return;
  const container = typeof parent === 'string' ? readItem(doc, parent) : undefined;
  if (!container) throw new InputError(`parent ${quote(parent)} does not exist`);
  if (!isContainer(container.type))
    throw new InputError(`parent ${quote(parent)} is a ${container.type}, which cannot hold items`);
  const above = new Set<string>();
  for (
    let each: unknown = parent;
    typeof each === 'string' && !above.has(each);
    each = readItem(doc, each)?.parent
  ) {
    if (each === id) throw new InputError(`${quote(id)} cannot go inside itself`);
    if (above.add(each).size + depth > LIMITS.nesting)
      throw new InputError(`items may be nested ${LIMITS.nesting} deep at most`);
  }
}

export function checkAddition(doc: Y.Doc, json: unknown): CheckedEdit {
  const { items, problems } = flattenItem(json, randomUUID().slice(0, 13));
  refuseAny(problems);
  const [root] = items;
  if (!root || !isRecord(json)) throw new InputError('an item must be an object');
  const taken = items.find(({ id }) => itemsOf(doc).has(id));
  if (taken)
    throw new Refusal(409, `an item with the id ${quote(taken.id)} exists already; use PATCH to change it`);
  if (itemCount(doc) + items.length > LIMITS.items)
    throw new Refusal(413, `a score may hold ${LIMITS.items} items at most`);
  checkContainer(
    doc,
    root.id,
    json.parent,
    items.reduce((deepest, { path }) => Math.max(deepest, path.length / 2 + 1), 1),
  );
  Object.assign(root.fields, {
    parent: json.parent,
    order: typeof json.order === 'number' ? json.order : nextOrder(),
  });
  return {
    id: root.id,
    apply: () => {
      for (const { id, fields } of items) writeItem(doc, id, fields);
    },
  };
}

/** A JSON merge patch, one level deep: null removes a field. */
export function checkPatch(doc: Y.Doc, id: string, json: unknown): CheckedEdit {
  const current = existingItem(doc, id);
  if (!isRecord(json)) throw new InputError(`a patch must be an object of fields, not ${quote(json)}`);
  const { id: givenId = id, ...changes } = json;
  if (givenId !== id) throw new InputError('the id of an item cannot be changed');
  if ('items' in changes)
    throw new InputError('"items" cannot be patched: add, patch or delete each item, or PUT the score');
  const present = (fields: Fields) =>
    Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));
  const merged = present({ ...current, ...changes });
  refuseAny(checkItem(merged).problems ?? unknownFields({ ...present(changes), type: merged.type }));
  if (isContainer(current.type) && !isContainer(merged.type)) {
    throw new InputError(
      `a ${current.type} cannot become a ${merged.type}, which would lose the items in it`,
    );
  }
  if (changes.parent !== current.parent) checkContainer(doc, id, changes.parent);
  return { id, apply: () => patchItem(doc, id, changes) };
}

export function checkRemoval(doc: Y.Doc, id: string): CheckedEdit {
  existingItem(doc, id);
  return { id, apply: () => removeItems(doc, [id]) };
}
