import type { Program, ScriptEvent } from '../../language/program.ts';
import type { Instance } from '../../language/run/instance.ts';
import { Sequence } from '../../language/run/sequence.ts';
import type { Body, Statement } from '../../language/syntax/tree.ts';
import type { Steps } from '../../time/steps.ts';
import type { Standing } from './source.ts';

/** One action or event of a script. Two versions of the script that agree on it give it the same `key`. */
export interface ScriptPart {
  key: string;
  standing: Standing;
}

/** The sequence that is playing a body, or where all of that body stands. */
type Progress = Sequence | Standing;

const keys = new WeakMap<Body, string[]>();
const eventKeys = new WeakMap<ScriptEvent, string>();

/** One for each action. A group's is that of its heading. */
function keysOf(program: Program, body: Body): string[] {
  // A changed delay moves all that comes after it.
  const offset = { beats: 0, seconds: 0, computed: '' };
  const keyOf = (statement: Statement) => {
    const { delay, at, end } = statement;
    if (delay?.fixed) offset[delay.fixed.unit] += delay.fixed.length.value;
    else if (delay) offset.computed = program.signature(delay.amount.at, at);
    const date = `${offset.beats.toFixed(6)} ${offset.seconds.toFixed(6)} ${offset.computed}`;
    const text =
      statement.kind === 'group'
        ? [program.signature(at, statement.body.at), program.signature(statement.body.end, end)]
        : [program.signature(at, end)];
    // Joined, since a string made with `+` is only put together when it is first compared.
    return [date, ...text].join(' ');
  };
  const found = keys.get(body) ?? body.statements.map(keyOf);
  if (!keys.has(body)) keys.set(body, found);
  return found;
}

function keyOfEvent(event: ScriptEvent): string {
  const key = eventKeys.get(event) ?? ['event', event.beat, event.pitches, event.labels].join(' ');
  eventKeys.set(event, key);
  return key;
}

/** Does beforehand what makes `partsOf` slow. */
export function* prepareParts(program: Program): Steps {
  for (const event of program.events) yield void keyOfEvent(event);
  const bodies = [program.opening, ...program.events.map(({ body }) => body)];
  for (const body of bodies) {
    keysOf(program, body);
    for (const statement of body.statements) if (statement.kind === 'group') bodies.push(statement.body);
    yield;
  }
}

/** In the order of the text. A group is not one part, but its heading and each of its actions. */
export function partsOf(program: Program, progressOf: (section: Body) => Progress): ScriptPart[] {
  const parts: ScriptPart[] = [];

  function addBody(body: Body, progress: Progress): void {
    const sequence = progress instanceof Sequence ? progress : undefined;
    const launched =
      sequence && new Map([...(sequence.children ?? [])].map((each) => [each.launchedBy, each]));
    for (const [index, key] of keysOf(program, body).entries()) {
      const statement = body.statements[index] as Statement;
      // The sequence may play an older version of this body, which differs in layout only.
      const child = launched?.get(sequence?.body.statements[index]);
      const standing =
        progress instanceof Sequence ? standingIn(progress, index, statement, child) : progress;
      parts.push({ key, standing });
      if (statement.kind === 'group') addBody(statement.body, child instanceof Sequence ? child : standing);
    }
  }

  addBody(program.opening, progressOf(program.opening));
  for (const event of program.events) {
    const { body } = event;
    const progress = progressOf(body);
    parts.push({
      key: keyOfEvent(event),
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
