import { type Compiled, compileInSteps } from '../language/compile.ts';
import type { Program } from '../language/program.ts';
import type { ItemOf } from '../score/items.ts';
import { isError, type Problem } from '../score/problem.ts';
import { finish, type Steps } from '../time/steps.ts';

interface Entry extends Compiled {
  item: ItemOf<'script'>;
  /** What plays: this version, or while it has an error the one before it. */
  playing: Program | undefined;
}

function sameText(a: ItemOf<'script'>, b: ItemOf<'script'>): boolean {
  const [files, others] = [Object.entries(a.files ?? {}), b.files ?? {}];
  return (
    a.source === b.source &&
    a.file === b.file &&
    files.length === Object.keys(others).length &&
    files.every(([path, text]) => others[path] === text)
  );
}

type CompiledItem = Compiled & { item: ItemOf<'script'> };

/** A script that is checked, or compiled ahead of its edit, is compiled only once while someone holds the result. */
let lately: WeakRef<CompiledItem>[] = [];
const MOST_KEPT = 256;

export function* compileItem(item: ItemOf<'script'>): Steps<CompiledItem> {
  const kept = lately.flatMap((each) => each.deref() ?? []);
  const known = kept.find((each) => sameText(each.item, item));
  if (known) return known;
  const compiled = { ...(yield* compileInSteps(item)), item };
  lately = [new WeakRef(compiled), ...lately.filter((each) => each.deref())].slice(0, MOST_KEPT);
  return compiled;
}

/** The compiled form of each script item. */
export class Scripts {
  /** While a take is under way, a version with an error does not replace the one that is playing. */
  keepsLastGood: boolean;
  private readonly entries: Map<string, Entry>;

  constructor(source?: Scripts) {
    this.keepsLastGood = source?.keepsLastGood ?? false;
    this.entries = new Map(source?.entries);
  }

  program(id: string): Program | undefined {
    return this.entries.get(id)?.playing;
  }

  /** Whether this is the text that it has for the item already. */
  has(id: string, item: ItemOf<'script'>): boolean {
    const entry = this.entries.get(id);
    return entry !== undefined && sameText(entry.item, item);
  }

  update(id: string, item: ItemOf<'script'> | undefined): void {
    const before = this.entries.get(id);
    if (!item) this.entries.delete(id);
    else if (!this.has(id, item)) {
      const { program, problems } = finish(compileItem(item));
      const fallback = this.keepsLastGood ? before?.playing : undefined;
      this.entries.set(id, { item, program, problems, playing: problems.some(isError) ? fallback : program });
    }
  }

  /** The version of each script that plays. */
  playing(): [id: string, program: Program][] {
    return [...this.entries].flatMap(([id, { playing }]) => (playing ? [[id, playing]] : []));
  }

  /** The old versions that are kept playing, by item. */
  outdated(): [id: string, program: Program][] {
    return [...this.entries].flatMap(([id, { program, playing }]) =>
      playing && playing !== program ? [[id, playing]] : [],
    );
  }

  /** Has this version play, or none, in place of one with an error. */
  fallBackOn(id: string, playing: Program | undefined): void {
    const entry = this.entries.get(id);
    if (entry) this.entries.set(id, { ...entry, playing });
  }

  problems(id?: string): Problem[] {
    return [...this.entries].flatMap(([item, { problems }]) =>
      id === undefined || id === item ? problems.map((problem) => ({ ...problem, item })) : [],
    );
  }
}
