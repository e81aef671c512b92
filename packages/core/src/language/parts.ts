import type { Steps } from '../time/steps.ts';
import type { FunctionDefinition, ProcessDefinition, Program } from './program.ts';
import type { Attributes, Body, Statement } from './syntax/tree.ts';

/** The pieces of a program that running blocks refer to. A snapshot names them by number. */
export type Part = Body | Statement | FunctionDefinition | ProcessDefinition;

const PARTS_IN_A_STEP = 256;
const places = new WeakMap<object, { program: Program; index: number }>();

/** Undefined for anything that is not a part of a compiled program. */
export const placeOfPart = (part: object) => places.get(part);

export const partNumber = (part: Part): number => places.get(part)?.index ?? -1;

const handlersOf = ({ onAbort, action }: Attributes) => [onAbort, action];

/** The bodies that an action may launch. */
export function bodiesOf(statement: Statement): Body[] {
  const bodies = handlersOf(statement.attributes);
  if ('body' in statement) bodies.push(statement.body);
  else if (statement.kind === 'if') bodies.push(statement.yes, statement.no);
  else if (statement.kind === 'switch') for (const { body } of statement.cases) bodies.push(body);
  return bodies.filter((body) => body !== undefined);
}

function partsInside(part: Part): readonly (Part | undefined)[] {
  if ('statements' in part) return part.statements;
  if ('kind' in part) return bodiesOf(part);
  if (!('attributes' in part)) return [];
  return [part.body, ...handlersOf(part.attributes), ...(part.methods?.values() ?? [])];
}

/** Call once a program has been read. It notes the receivers on the way. */
export function* numberParts(program: Program): Steps {
  const { parts, opening, events, functions, processes, inlineActions } = program;
  const add = (part: Part | undefined) => {
    if (part && !places.has(part)) places.set(part, { program, index: parts.push(part) - 1 });
  };
  add(opening);
  for (const { body } of events) add(body);
  for (const part of [...functions.values(), ...processes.values(), ...inlineActions]) add(part);
  for (const [index, part] of parts.entries()) {
    for (const inner of partsInside(part)) add(inner);
    if ('kind' in part && part.kind === 'message' && typeof part.receiver === 'string')
      program.receivers.add(part.receiver);
    if (index % PARTS_IN_A_STEP === 0) yield;
  }
}
