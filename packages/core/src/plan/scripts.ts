import { type Compiled, compileScript } from '../language/compile.ts';
import type { Program } from '../language/program.ts';
import type { ItemOf } from '../score/items.ts';
import { isError, type Problem } from '../score/problem.ts';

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

/** A file is checked and then played, and is then compiled only once. */
let latest: WeakRef<Compiled & { item: ItemOf<'script'> }> | undefined;

function compile(item: ItemOf<'script'>): Compiled {
  const known = latest?.deref();
  if (known && sameText(known.item, item)) return known;
  const compiled = { ...compileScript(item), item };
  latest = new WeakRef(compiled);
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

  update(id: string, item: ItemOf<'script'> | undefined): void {
    const before = this.entries.get(id);
    if (!item) this.entries.delete(id);
    else if (!before || !sameText(before.item, item)) {
      const { program, problems } = compile(item);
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
