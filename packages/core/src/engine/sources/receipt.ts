import type { Program } from '../../language/program.ts';
import type { Planner } from '../../plan/planner.ts';
import type { ScoreNode } from '../../score/node.ts';
import { isError } from '../../score/problem.ts';
import type { ScoreEdit } from '../../score/score.ts';
import { isRecord } from '../../score/validate.ts';
import type { Performance } from './performance.ts';
import type { ScriptPart } from './script-parts.ts';
import type { Source, Standing } from './source.ts';

export const RECEIPT_STATUSES = ['on-time', 'partial', 'late', 'stopped'] as const;

/** Whether an edit will be heard: all of it, some of it, none of it; or nothing was playing. */
export type ReceiptStatus = (typeof RECEIPT_STATUSES)[number];

/** The status of an edit made of two parts. */
export function combineStatuses(a: ReceiptStatus | undefined, b: ReceiptStatus): ReceiptStatus {
  if (a === undefined || a === b || a === 'stopped') return b;
  return b === 'stopped' ? a : 'partial';
}

const STATUSES: Record<Standing, ReceiptStatus> = { ahead: 'on-time', 'under way': 'partial', over: 'late' };

const combined = (standings: readonly Standing[]) =>
  standings.reduce<ReceiptStatus | undefined>(
    (status, each) => combineStatuses(status, STATUSES[each]),
    undefined,
  );

interface Playing {
  readonly planner: Planner;
  readonly performance: Performance;
  /** The first that knows of an item says where it stands. */
  readonly sources: readonly Source[];
}

/** Works out whether an edit is heard, from how its items stand just before it and just after. */
export class Receipt {
  private readonly before = new Map<string, ReceiptStatus | undefined>();
  private readonly texts = new Map<string, { program: Program; parts: ScriptPart[] }>();

  constructor(
    private readonly playing: Playing,
    edit: ScoreEdit,
  ) {
    const { planner, performance } = playing;
    for (const [id, fields] of edit.items) {
      this.before.set(id, this.statusOf(id, 'silences'));
      const program = planner.cues.scripts.program(id);
      if (
        program &&
        isRecord(fields) &&
        (fields.source !== program.text.source || fields.files !== undefined)
      )
        this.texts.set(id, { program, parts: performance.scripts.parts(id, program) });
    }
  }

  /** An item is judged where the edit put it or, if the edit removed or muted it, where it was. */
  status(): ReceiptStatus {
    let status: ReceiptStatus | undefined;
    for (const [id, before] of this.before) {
      const isMuted = this.playing.planner.score.node(id)?.muted;
      const each =
        (isMuted ? before : this.statusOfText(id, before)) ?? this.statusOf(id, 'changes') ?? before;
      if (each) status = combineStatuses(status, each);
    }
    return status ?? 'on-time';
  }

  private statusOf(id: string, edit: 'silences' | 'changes'): ReceiptStatus | undefined {
    const nodes = this.playing.planner.score.subtree(id);
    return combined(
      (nodes.length > 1 ? nodes.slice(1) : nodes).flatMap((node) => this.standingOf(node, edit) ?? []),
    );
  }

  private standingOf(node: ScoreNode, edit: 'silences' | 'changes'): Standing | undefined {
    for (const source of this.playing.sources) {
      const standing = source.standing?.(node, edit);
      if (standing) return standing;
    }
    return undefined;
  }

  /** For a script whose text has changed, only what has changed in it counts. */
  private statusOfText(id: string, whole: ReceiptStatus | undefined): ReceiptStatus | undefined {
    const { planner, performance } = this.playing;
    const [old, program] = [this.texts.get(id), planner.cues.scripts.program(id)];
    if (!old || !program) return undefined;
    if (planner.cues.scripts.problems(id).some(isError)) return 'late';
    if (program === old.program) return undefined;
    const parts = performance.scripts.parts(id, program);
    const [was, is] = differingMiddles(old.parts, parts);
    const [added, removed] = [missingFrom(was, is), missingFrom(is, was)];
    const changed = removed.length > added.length ? [...added, ...removed] : added;
    // With no action changed it is a definition, which holds for all that is still to play.
    return combined(changed.map(({ standing }) => standing)) ?? (whole === 'late' ? 'late' : 'on-time');
  }
}

/** Leaves out what two lists begin and end with, which tells equal actions apart. */
function differingMiddles(a: ScriptPart[], b: ScriptPart[]): [ScriptPart[], ScriptPart[]] {
  const shortest = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shortest && a[head]?.key === b[head]?.key) head++;
  while (head + tail < shortest && a.at(-1 - tail)?.key === b.at(-1 - tail)?.key) tail++;
  return [a.slice(head, a.length - tail), b.slice(head, b.length - tail)];
}

/** The `parts` that `others` lacks. */
function missingFrom(others: readonly ScriptPart[], parts: readonly ScriptPart[]): ScriptPart[] {
  const counts = new Map<string, number>();
  const sought = new Set(parts.length < others.length ? parts.map(({ key }) => key) : []);
  for (const { key } of others)
    if (parts.length >= others.length || sought.has(key)) counts.set(key, (counts.get(key) ?? 0) + 1);
  return parts.filter(({ key }) => {
    const count = counts.get(key) ?? 0;
    if (count > 0) counts.set(key, count - 1);
    return count === 0;
  });
}
