import type { Program } from '../../language/program.ts';
import type { Instance } from '../../language/run/instance.ts';
import { Sequence } from '../../language/run/sequence.ts';
import type { Body, Statement } from '../../language/syntax/tree.ts';
import type { Standing } from './source.ts';

/** One action or event of a script. Two versions of the script that agree on it give it the same `key`. */
export interface ScriptPart {
  key: string;
  standing: Standing;
}

/** The sequence that is playing a body, or where all of that body stands. */
type Progress = Sequence | Standing;

/** In the order of the text. A group is not one part, but its heading and each of its actions. */
export function partsOf(program: Program, progressOf: (section: Body) => Progress): ScriptPart[] {
  const parts: ScriptPart[] = [];

  function addBody({ statements }: Body, progress: Progress): void {
    const launched = new Map<Statement | undefined, Instance>();
    if (progress instanceof Sequence)
      for (const child of progress.children ?? []) launched.set(child.launchedBy, child);
    // A changed delay moves all that comes after it.
    const offset = { beats: 0, seconds: 0, computed: '' };
    for (const [index, statement] of statements.entries()) {
      const { delay, at, end } = statement;
      if (delay?.fixed) offset[delay.fixed.unit] += delay.fixed.length.value;
      else if (delay) offset.computed = program.signature(delay.amount.at, at);
      const date = `${offset.beats.toFixed(6)} ${offset.seconds.toFixed(6)} ${offset.computed}`;
      // The sequence may play an older version of this body, which differs in layout only.
      const child = progress instanceof Sequence ? launched.get(progress.body.statements[index]) : undefined;
      const standing =
        progress instanceof Sequence ? standingIn(progress, index, statement, child) : progress;
      if (statement.kind !== 'group') parts.push({ key: `${date} ${program.signature(at, end)}`, standing });
      else {
        const { body } = statement;
        parts.push({
          key: `${date} ${program.signature(at, body.at)} ${program.signature(body.end, end)}`,
          standing,
        });
        addBody(body, child instanceof Sequence ? child : standing);
      }
    }
  }

  addBody(program.opening, progressOf(program.opening));
  for (const { beat, pitches, labels, body } of program.events) {
    const progress = progressOf(body);
    parts.push({
      key: `event ${beat} ${pitches} ${labels}`,
      standing: progress === 'ahead' ? 'ahead' : 'over',
    });
    addBody(body, progress);
  }
  return parts;
}

function standingIn(
  sequence: Sequence,
  index: number,
  { kind }: Statement,
  child: Instance | undefined,
): Standing {
  if (sequence.running && index >= sequence.index) return 'ahead';
  // A whenever acts only on what is still to come, and a changed assignment at the top is made at once.
  if (child ? kind === 'whenever' : kind === 'assign' && sequence.topLevel) return 'ahead';
  return child ? 'under way' : 'over';
}
