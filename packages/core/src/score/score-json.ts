import { name } from './fields.ts';
import { checkItem, isContainer, settingsSchema, unknownFields, VALID_ITEMS } from './items.ts';
import { LIMITS } from './limits.ts';
import { formatPath, type Problem, quote } from './problem.ts';
import type { Score } from './score.ts';
import { check, isRecord } from './validate.ts';

export const SCORE_FORMAT = 1;

export type Fields = Record<string, unknown>;
export type ItemJson = Fields & { type: string; id?: string; items?: ItemJson[] };
export type ScoreJson = Fields & { format: number; title?: string; tempo?: number; items: ItemJson[] };

export interface FlatItem {
  id: string;
  fields: Fields;
  /** Where it stood in the JSON. */
  path: (string | number)[];
  /** False if the JSON gave it no id. */
  named: boolean;
}

export interface FlatScore {
  settings: Fields;
  /** In order of appearance. */
  items: FlatItem[];
  problems: Problem[];
}

const MOST_PROBLEMS = 100;

/**
 * Turns nested score JSON into flat items, and checks them. An item without an id gets a hierarchical
 * one: the second item of `verse` is `verse.2`.
 */
export function flattenScore(json: unknown): FlatScore {
  const refuse = (message: string, path: string[] = []): FlatScore => ({
    settings: {},
    items: [],
    problems: [{ severity: 'error', message, path }],
  });
  if (!isRecord(json)) return refuse(`a score must be an object with "items", not ${quote(json)}`);
  const { format = SCORE_FORMAT, items, ...settings } = json;
  if (format !== SCORE_FORMAT) {
    return refuse(`this version of Attacca reads score format ${SCORE_FORMAT}, not ${quote(format)}`, [
      'format',
    ]);
  }
  if (items === undefined && json.format === undefined) return refuse('a score needs "items", a list');

  const flattener = new Flattener();
  flattener.problems.push(...(check(settingsSchema, settings, 'the score').problems ?? []));
  flattener.addAll(items ?? [], ['items'], undefined);
  return { settings, items: flattener.finish(), problems: flattener.problems };
}

/** As `flattenScore` for one item and what it holds. It gets `id` unless it has its own. */
export function flattenItem(json: unknown, id: string): Pick<FlatScore, 'items' | 'problems'> {
  const flattener = new Flattener();
  flattener.add(isRecord(json) ? { id, ...json } : json, [], undefined, 0);
  return { items: flattener.finish(), problems: flattener.problems };
}

interface Draft extends Omit<FlatItem, 'id'> {
  id: string | undefined;
  container: Draft | undefined;
  depth: number;
  index: number;
}

class Flattener {
  readonly problems: Problem[] = [];
  private readonly drafts: Draft[] = [];
  private readonly taken = new Set<string>();
  private errors = 0;

  addAll(list: unknown, path: FlatItem['path'], container: Draft | undefined): void {
    if (!Array.isArray(list)) this.refuse(path, `must be a list, not ${quote(list)}`);
    else if (list.length > 0 && container && container.depth + 1 >= LIMITS.nesting) {
      this.refuse(container.path, `items may be nested ${LIMITS.nesting} deep at most`);
    } else if (this.drafts.length + list.length > LIMITS.items) {
      this.refuse(path, `a score may hold ${LIMITS.items} items at most`);
    } else {
      for (let index = 0; index < list.length && this.errors < MOST_PROBLEMS; index++) {
        this.add(list[index], [...path, index], container, index);
      }
    }
  }

  add(json: unknown, path: FlatItem['path'], container: Draft | undefined, index: number): void {
    if (!isRecord(json)) {
      this.refuse(path, `an item must be an object, not ${quote(json)}`);
      return;
    }
    const { id, items, parent: _parent, order: _order, ...fields } = json;
    const problems = VALID_ITEMS.has(json) ? [] : (checkItem(fields).problems ?? unknownFields(fields));
    for (const problem of problems) this.report(path, problem);
    const depth = container ? container.depth + 1 : 0;
    const draft = {
      id: this.claim(id, path),
      fields,
      path,
      named: id !== undefined,
      container,
      depth,
      index,
    };
    this.drafts.push(draft);
    if (items === undefined) return;
    if (isContainer(fields.type)) this.addAll(items, [...path, 'items'], draft);
    else if (typeof fields.type === 'string') this.refuse(path, `a ${fields.type} cannot hold items`);
  }

  /** Names the unnamed only now, when every id that the author chose is known. */
  finish(): FlatItem[] {
    return this.drafts.map((draft) => {
      const parent = draft.container?.id;
      draft.id ??= this.freeId(`${parent === undefined ? '' : `${parent.slice(-200)}.`}${draft.index + 1}`);
      if (parent !== undefined) draft.fields.parent = parent;
      draft.fields.order = draft.index + 1;
      return { id: draft.id, fields: draft.fields, path: draft.path, named: draft.named };
    });
  }

  private claim(id: unknown, path: FlatItem['path']): string | undefined {
    if (id === undefined) return undefined;
    const { value, problems } = check(name, id, 'id');
    for (const problem of problems ?? []) this.report(path, { ...problem, path: ['id'] });
    if (value === undefined) return undefined;
    if (this.taken.has(value)) {
      this.report(path, { severity: 'error', message: `the id ${quote(value)} is used twice`, path: ['id'] });
    }
    this.taken.add(value);
    return value;
  }

  private freeId(wanted: string): string {
    let id = wanted;
    for (let attempt = 2; this.taken.has(id); attempt++) id = `${wanted}-${attempt}`;
    this.taken.add(id);
    return id;
  }

  private refuse(path: FlatItem['path'], message: string): void {
    this.report(path, { severity: 'error', message });
  }

  private report(path: FlatItem['path'], problem: Problem): void {
    if (problem.severity === 'error') this.errors++;
    else if (this.problems.length >= MOST_PROBLEMS) return;
    const place = path.length > 0 ? `${formatPath(path)}: ` : '';
    this.problems.push({
      ...problem,
      message: place + problem.message,
      path: [...path, ...(problem.path ?? [])],
    });
  }
}

export const asEdit = ({ items, settings }: Pick<FlatScore, 'items' | 'settings'>) => ({
  settings,
  items: items.map(({ id, fields }) => [id, fields] as const),
});

/** The nested form of what a container holds. `fieldsOf` keeps fields that the schema does not know. */
export function nestItems(
  score: Score,
  fieldsOf: (id: string) => Fields | undefined,
  container?: string,
): ItemJson[] {
  return score.children(container).map(({ id, item }) => {
    const {
      parent: _parent,
      order: _order,
      items: _items,
      id: _id,
      ...fields
    } = fieldsOf(id) ?? (item as Fields);
    const json = { id, type: item.type, ...fields };
    return isContainer(item.type) ? { ...json, items: nestItems(score, fieldsOf, id) } : json;
  });
}
