import { partNumber } from '../parts.ts';
import type { Program, ScriptEvent } from '../program.ts';
import type { Body, Statement } from '../syntax/tree.ts';
import { abort } from './abort.ts';
import { EndedSections } from './ended-sections.ts';
import type { Instance } from './instance.ts';
import { Loop } from './loop.ts';
import type { RunningScript } from './running-script.ts';
import { Sequence } from './sequence.ts';
import { Whenever } from './whenever.ts';

/**
 * Applies a new version of a script that is playing. Variables stay, and so do the instances of unchanged blocks.
 * The rest ends, and what replaces it enters where it would be by now. `enter` is given each new event.
 */
export function reviseScript(
  script: RunningScript,
  program: Program,
  enter: (event: ScriptEvent) => void,
): void {
  const old = script.program;
  script.use(program);
  reviseProcesses(script, old, program);
  const successors = new Map<Body, Body>([[old.opening, program.opening]]);
  const added: ScriptEvent[] = [];
  const predecessorOf = matcher(old.events, program.events);
  for (const [index, event] of program.events.entries()) {
    const before = predecessorOf(event, index);
    if (before && !successors.has(before.body)) successors.set(before.body, event.body);
    else added.push(event);
  }
  const { sections, ended } = script;
  script.sections = new Map();
  script.ended = new EndedSections();
  for (const [body, section] of sections) {
    const successor = successors.get(body);
    if (successor) reviseSection(section, successor);
    else abort(section);
  }
  for (const [part, section] of ended.byPart) {
    const body = old.parts[part] as Body;
    const successor = successors.get(body);
    if (!successor) continue;
    if (isUnchanged(old, body, program, successor)) script.ended.byPart.set(partNumber(successor), section);
    else reviseSection(script.recall(body, old, section), successor);
  }
  for (const event of added) enter(event);
}

function reviseSection(section: Sequence, body: Body): void {
  const { script, isActive } = section;
  script.sections.set(body, section);
  reviseSequence(section, body, script.program);
  if (!isActive && section.isActive) section.onDone(script);
}

const isUnchanged = (old: Program, was: Body, program: Program, now: Body) =>
  old.signature(was.at, was.end) === program.signature(now.at, now.end);

/** An event is known again by its label, else by its number if none was added or removed, else by its date. */
function matcher(old: readonly ScriptEvent[], events: readonly ScriptEvent[]) {
  const byLabel = new Map(old.toReversed().map((event) => [event.labels[0], event]));
  const byBeat = new Map(old.map((event) => [event.beat.value, event]));
  return ({ labels: [label], beat }: ScriptEvent, index: number) =>
    (old.length === events.length ? old[index] : undefined) ??
    (label === undefined ? undefined : byLabel.get(label)) ??
    byBeat.get(beat.value);
}

function reviseProcesses(script: RunningScript, old: Program, program: Program): void {
  for (const name of old.processes.keys()) {
    const definition = program.processes.get(name);
    for (const instance of script.runtime.instancesOf(name)) {
      const { process } = instance;
      if (instance.script !== script || !process || !(instance instanceof Sequence)) continue;
      const names = ({ parameters }: typeof process) => parameters.map((parameter) => parameter.name).join();
      if (!definition || names(definition) !== names(process)) {
        abort(instance);
        continue;
      }
      instance.process = definition;
      reviseSequence(instance, definition.body, program);
      if (instance.program === program) instance.onAbort = definition.attributes.onAbort;
    }
  }
}

function reviseSequence(sequence: Sequence, body: Body, program: Program): void {
  const { body: old, program: oldProgram } = sequence;
  if (sequence.aborted) return;
  if (isUnchanged(oldProgram, old, program, body)) {
    move(sequence, body.at - old.at);
    return;
  }
  const running = new Map<Statement | undefined, Instance[]>();
  for (const child of sequence.children ?? [])
    running.set(child.launchedBy, [...(running.get(child.launchedBy) ?? []), child]);
  const unmatched = new Set(old.statements.slice(0, sequence.index));
  const passed = new Map<Statement, Instance | undefined>();

  function match(
    keyOf: (text: Program, statement: Statement) => string | undefined,
    keep: (child: Instance, was: Statement, now: Statement) => boolean,
  ): void {
    const byKey = new Map<string | undefined, Statement[]>();
    for (const was of [...unmatched].reverse()) {
      const key = keyOf(oldProgram, was);
      if (key !== undefined) byKey.set(key, byKey.get(key)?.concat(was) ?? [was]);
    }
    for (const now of body.statements) {
      const was = passed.has(now) ? undefined : byKey.get(keyOf(program, now))?.pop();
      const children = running.get(was) ?? [];
      if (!was || !children.every((child) => keep(child, was, now))) continue;
      for (const child of children) child.launchedBy = now;
      unmatched.delete(was);
      passed.set(now, children[0]);
    }
  }

  match(
    (text, { at, end }) => text.signature(at, end),
    (child, was, now) => {
      if (!child.process) move(child, child.shift + now.at - was.at - sequence.shift);
      return true;
    },
  );
  const isRunning = (statement: Statement) => !unmatched.has(statement) || running.has(statement);
  match(
    (text, statement) =>
      'body' in statement && isRunning(statement)
        ? text.signature(statement.at, statement.body.at) + text.signature(statement.body.end, statement.end)
        : undefined,
    (child, was, now) => reviseInside(child, was, now, program),
  );
  for (const was of unmatched) for (const child of running.get(was) ?? []) abort(child);
  sequence.restart(body, program, passed);
}

/** A block whose body alone has changed keeps its count and its phase. False if it cannot. */
function reviseInside(child: Instance, was: Statement, now: Statement, program: Program): boolean {
  if (now.kind === 'group' && child instanceof Sequence && !child.process && 'body' in was) {
    reviseSequence(child, now.body, program);
    return true;
  }
  if (now.kind === 'loop' && child instanceof Loop) child.statement = now;
  else if (now.kind === 'whenever' && child instanceof Whenever) child.statement = now;
  else return false;
  Object.assign(child, { program, shift: 0, onAbort: now.attributes.onAbort });
  for (const pass of [...(child.children ?? [])]) {
    if (pass instanceof Sequence && !pass.launchedBy && !pass.immune) reviseSequence(pass, now.body, program);
  }
  return true;
}

/** Keeps an unchanged block in its order among the others, now that its text lies `shift` from where it was read. */
function move(root: Instance, shift: number): void {
  const by = shift - root.shift;
  const moved = [root];
  for (const each of moved) {
    each.shift += by;
    for (const child of each.children ?? []) if (!child.process) moved.push(child);
  }
}
