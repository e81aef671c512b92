import type { ScoreNode } from '../score/node.ts';
import { hasActions } from './item-steps.ts';
import type { Planner } from './planner.ts';

function outputsOf({ id, item, output }: ScoreNode, { cues }: Planner): string[] {
  const program = cues.scripts.program(id);
  if (program)
    return program.audio.patches.size > 0 ? [output, ...program.receivers] : [...program.receivers];
  const isSilent = item.type === 'change' || (item.type === 'curve' && item.variable !== undefined);
  return hasActions(item.type) && !isSilent ? [output] : [];
}

/** The outputs that a score names, kept up edit by edit. A receiver that a script computes is not among them. */
export class UsedOutputs {
  private readonly byItem = new Map<string, string | string[]>();
  private readonly counts = new Map<string, number>();

  constructor(private readonly planner: Planner) {}

  get names(): Iterable<string> {
    return this.counts.keys();
  }

  /** Call after these items have been edited. Returns whether a name has come or gone. */
  edited(ids: readonly string[]): boolean {
    const { planner, byItem, counts } = this;
    const before = new Set<string>();
    const touched = new Set<string>();
    const count = (names: string | string[] = [], by: number) => {
      for (const name of [names].flat()) {
        if (!touched.has(name) && counts.has(name)) before.add(name);
        touched.add(name);
        const sum = (counts.get(name) ?? 0) + by;
        if (sum > 0) counts.set(name, sum);
        else counts.delete(name);
      }
    };
    for (const id of new Set(
      ids.flatMap((each) => [each, ...planner.score.subtree(each).map((node) => node.id)]),
    )) {
      const node = planner.score.node(id);
      const names = node ? outputsOf(node, planner) : [];
      count(names, 1);
      count(byItem.get(id), -1);
      // Most items have one, and a list for each would add up in a large score.
      if (names.length > 0) byItem.set(id, names.length === 1 ? (names[0] as string) : names);
      else byItem.delete(id);
    }
    return [...touched].some((name) => before.has(name) !== counts.has(name));
  }
}
