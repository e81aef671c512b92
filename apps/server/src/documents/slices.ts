import { isContainer, isRecord, type ScoreEdit } from '@attacca/core';

/** A few milliseconds of planning, after which the room's thread gets back to its clock. */
const ITEMS_PER_SLICE = 250;

/** Cuts a large edit into small ones. Containers and tempo go first, so that nothing is planned twice. */
export function slicesOf(edit: ScoreEdit): ScoreEdit[] {
  if (edit.items.length <= ITEMS_PER_SLICE) return [edit];
  const rank = ([, fields]: ScoreEdit['items'][number]) =>
    isRecord(fields) ? (isContainer(fields.type) ? 0 : fields.type === 'tempo' ? 1 : 2) : 2;
  const items = [0, 1, 2].flatMap((wanted) => edit.items.filter((item) => rank(item) === wanted));
  return Array.from({ length: Math.ceil(items.length / ITEMS_PER_SLICE) }, (_, index) => ({
    settings: index === 0 ? edit.settings : undefined,
    items: items.slice(index * ITEMS_PER_SLICE, (index + 1) * ITEMS_PER_SLICE),
  }));
}
