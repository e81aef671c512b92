import type { Compiled } from '../language/compile.ts';
import type { Planner } from '../plan/planner.ts';
import { compileItem } from '../plan/scripts.ts';
import { checkItem } from '../score/items.ts';
import type { ScoreEdit } from '../score/score.ts';
import { isRecord } from '../score/validate.ts';
import type { Steps } from '../time/steps.ts';
import { prepareParts } from './sources/script-parts.ts';

/**
 * Compiles the scripts of an edit, which changes nothing. While the result is held, making the edit is quick.
 * `isPlaying` says whether it will need a receipt.
 */
export function* prepareEdit(planner: Planner, edit: ScoreEdit, isPlaying: boolean): Steps<Compiled[]> {
  const prepared: Compiled[] = [];
  for (const [id, fields] of edit.items) {
    const item = isRecord(fields) && fields.type === 'script' ? checkItem(fields).value : undefined;
    if (item?.type !== 'script' || planner.cues.scripts.has(id, item)) continue;
    const compiled = yield* compileItem(item);
    prepared.push(compiled);
    const playing = isPlaying && planner.cues.scripts.program(id);
    for (const program of playing ? [playing, compiled.program] : []) yield* prepareParts(program);
  }
  return prepared;
}
