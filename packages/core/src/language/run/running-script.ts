import type { ScoreNode } from '../../score/node.ts';
import { type Problem, quote } from '../../score/problem.ts';
import type { Beats } from '../../time/ratio.ts';
import { LIBRARY, whyUnsupported } from '../library/library.ts';
import { partNumber } from '../parts.ts';
import type { Program } from '../program.ts';
import type { Body } from '../syntax/tree.ts';
import { type Callable, Runaway, ScriptError } from '../values/value.ts';
import { abort } from './abort.ts';
import { Block } from './block.ts';
import { ObjectTest, ScriptFunction, ScriptProcess } from './calls.ts';
import { shortened } from './cause.ts';
import { EndedSection, EndedSections } from './ended-sections.ts';
import { type Dependent, Instance } from './instance.ts';
import type { Lateness } from './lateness.ts';
import { LocalTime } from './local-time.ts';
import { rateAt } from './own-tempo.ts';
import type { Runtime } from './runtime.ts';
import { Sequence } from './sequence.ts';

/** Why a section starts, and where. */
export interface SectionStart {
  cause: string;
  placement: number;
  /** Its written position, where it starts on time. */
  date?: Beats;
  late?: Lateness;
}

/** One script item in a take. A section is its opening, or the actions after one event. */
export class RunningScript implements Dependent {
  readonly root: Instance;
  /** The placements that have opened. */
  readonly placements = new Set<number>();
  /** The latest playing of each section that has been launched, by the body that the program now has for it. */
  sections = new Map<Body, Sequence>();
  /** Those that are over are here instead. */
  ended = new EndedSections();
  private callables = new Map<string, Callable | undefined>();
  private reported = new Set<string>();

  constructor(
    readonly runtime: Runtime,
    public node: ScoreNode,
    public program: Program,
  ) {
    this.root = new Instance(this);
    runtime.roots.add(this.root);
    if (node.bpm !== undefined) this.root.beats = new LocalTime(runtime.scheduler.byClock, rateAt(node.bpm));
    this.use(program);
  }

  /** The sections that are still playing. */
  get playing(): Sequence[] {
    return [...(this.root.children ?? [])].filter((child) => child instanceof Sequence);
  }

  /** Takes its definitions from `program` from now on. */
  use(program: Program): void {
    this.program = program;
    this.root.program = program;
    this.callables = new Map();
    this.reported = new Set();
    for (const name of program.remembered) this.runtime.remembered.add(name);
    this.runtime.audio.revise(this);
  }

  /** After an edit of the item or of what holds it. A group's own tempo may change, but not come or go. */
  moveTo(node: ScoreNode): void {
    this.node = node;
    if (node.bpm !== undefined && this.root.beats instanceof LocalTime)
      this.root.beats.setRate(rateAt(node.bpm));
  }

  /** Launches a section, when its place comes up in this instant. */
  launch(body: Body, start: SectionStart): void {
    const section = this.section(body, start);
    this.sections.set(body, section);
    this.ended.byPart.delete(partNumber(body));
    section.onDone(this);
    section.start(body.statements.length > 0);
  }

  /** A section is over. Only one with variables of its own has to be kept whole. */
  release(section: Instance): void {
    if (!(section instanceof Sequence) || this.sections.get(section.body) !== section) return;
    if (section.scope && !section.aborted) return;
    const { body, placement, tight, beganAtBeat, beganAtSecond } = section;
    this.sections.delete(body);
    if (!section.aborted)
      this.ended.byPart.set(partNumber(body), new EndedSection(placement, tight, beganAtBeat, beganAtSecond));
  }

  /** The section as it was when it ended, for an edit to go on from. */
  recall(body: Body, program: Program, ended: EndedSection): Sequence {
    const section = this.section(body, { cause: this.root.nextName(), placement: ended.placement });
    Object.assign(section, ended, { program, index: body.statements.length }).end();
    return section;
  }

  stopPlacement(placement: number): void {
    this.placements.delete(placement);
    for (const section of this.playing) if (section.placement === placement) abort(section);
    for (const [body, section] of this.sections)
      if (section.placement === placement) this.sections.delete(body);
    for (const [part, section] of this.ended.byPart)
      if (section.placement === placement) this.ended.byPart.delete(part);
  }

  stop(): void {
    abort(this.root);
    this.runtime.roots.delete(this.root);
    this.runtime.audio.revise(this, true);
  }

  reportOnce(problem: Problem): void {
    const key = `${problem.line} ${problem.message}`;
    if (!this.reported.has(key)) this.runtime.host.report(problem);
    this.reported.add(key);
  }

  /** A function or a process, as the script now defines it, or else as `running` does. */
  needed(name: string, running: Program): Callable {
    const found = this.callable(name, running);
    if (found) return found;
    const why = whyUnsupported(name);
    throw new ScriptError(
      why ? `@${name} cannot be called: ${why}` : `${name.includes('::') ? '' : '@'}${name} is not defined`,
    );
  }

  /** Reports a fault once for each place, and stops the block of a runaway. */
  fail(instance: Instance, error: ScriptError, at: number): void {
    const { block } = instance;
    const runaway = error instanceof Runaway;
    const key = `${error.at ?? at}`;
    if (!block.stopped && !this.reported.has(key)) {
      this.reported.add(key);
      const message = runaway ? `${error.message}; ${blockName(instance)} is stopped` : error.message;
      this.runtime.host.report({
        ...(error.program ?? instance.program).problem(error.at ?? at, message),
        item: this.node.id,
      });
    }
    if (!runaway) return;
    block.stopped = true;
    let top = instance;
    while (top.parent && !(top instanceof Sequence && top.topLevel)) top = top.parent;
    for (const child of [...(top.children ?? [])]) if (child.block === block) abort(child, { quietly: true });
  }

  /** A section that has not been started. */
  section(body: Body, { cause, placement, date, late }: SectionStart): Sequence {
    // A section must start even when a runaway has used up the instances, so the limit is kept from it.
    const { runtime } = this;
    const { instances } = runtime;
    runtime.instances = 0;
    const section = new Sequence(body, this.root);
    runtime.instances += instances;
    section.block = new Block(runtime);
    const ownTempo = this.node.bpm !== undefined;
    return Object.assign(section, {
      name: shortened(`${cause}:${this.node.id}`),
      topLevel: true,
      held: true,
      tight: this.program.tightByDefault && !ownTempo,
      date: ownTempo ? undefined : date,
      placement,
      late,
    });
  }

  callable(name: string, running = this.program): Callable | undefined {
    if (!this.callables.has(name))
      this.callables.set(name, callableIn(this.program, name) ?? LIBRARY.get(name));
    return this.callables.get(name) ?? callableIn(running, name);
  }
}

/** By the outermost label in it, if it has one. */
function blockName(instance: Instance): string {
  let name: string | undefined;
  for (let each: Instance | undefined = instance; each?.block === instance.block; each = each.parent)
    name = each.label ?? each.process?.name ?? name;
  return name === undefined ? 'this block' : `the block ${quote(name)}`;
}

function callableIn(program: Program, name: string): Callable | undefined {
  const [definition, process] = [program.functionNamed(name), program.processes.get(name)];
  if (definition) return new ScriptFunction(definition);
  if (process) return new ScriptProcess(process);
  const kind = name.startsWith('is_obj_')
    ? program.processes.get(`obj::${name.slice('is_obj_'.length)}`)
    : undefined;
  return kind && new ObjectTest(`@${name}`, kind.name);
}
