import type { Problem } from '../score/problem.ts';
import type { Beats } from '../time/ratio.ts';
import { AudioProgram } from './audio/tree.ts';
import type { Part } from './parts.ts';
import type { Attributes, Body, Expression, Parameter, Statement } from './syntax/tree.ts';
import type { MappedText } from './text/mapped-text.ts';
import type { Sources } from './text/sources.ts';

/** What the musician plays, as the `event` item and a script both describe it. Pitches are MIDI numbers. */
export interface EventSound {
  /** None: a manual cue, or a rest. */
  pitches: number[];
  /** Those of `pitches` that are held over from the event before. */
  tied: number[];
  ornament?: 'trill' | 'run' | 'glissando';
  /** The notes or chords of an ornament, in order. */
  members?: number[][];
  rest: boolean;
  fermata: boolean;
  /** Labels of events that may come next, besides the following one. */
  jump: string[];
}

export interface ScriptEvent extends EventSound {
  /** From the script's start. */
  beat: Beats;
  duration: Beats;
  labels: string[];
  /** False after `tempo off`. */
  infers: boolean;
  /** A `BPM` without `@modulate` stands before it. */
  seeds: boolean;
  at: number;
  body: Body;
}

export interface FunctionDefinition {
  name: string;
  parameters: Parameter[];
  body: Expression;
  program: Program;
}

export interface ProcessDefinition {
  name: string;
  parameters: Parameter[];
  attributes: Attributes;
  body: Body;
  program: Program;
  at: number;
  end: number;
  /** Those of an object. A broadcast is a function that runs on every instance. */
  methods?: Map<string, (FunctionDefinition & { broadcast?: boolean }) | ProcessDefinition>;
}

/** A script, and the files that it includes. */
export interface StoredText {
  source: string;
  file?: string | undefined;
  files?: Readonly<Record<string, string>>;
}

/** A compiled script. */
export class Program {
  /** The actions before the first event. */
  opening: Body = { at: 0, end: 0, locals: [], statements: [] };
  readonly events: ScriptEvent[] = [];
  readonly tempi: { beat: Beats; bpm: number }[] = [];
  readonly labels = new Map<string, ScriptEvent>();
  readonly functions = new Map<string, FunctionDefinition>();
  /** Objects too, by their full names. */
  readonly processes = new Map<string, ProcessDefinition>();
  readonly tracks = new Map<string, string[]>();
  /** The variables whose past values are read. */
  readonly remembered = new Set<string>();
  /** The receivers that its messages name. */
  readonly receivers = new Set<string>();
  readonly audio = new AudioProgram();
  /** The actions that stand inside expressions. */
  readonly inlineActions: Statement[] = [];
  readonly parts: Part[] = [];
  /** What it was compiled from, by which a snapshot brings an old version back. */
  text: StoredText = { source: '' };
  tightByDefault = false;

  constructor(
    readonly expanded: MappedText,
    private readonly sources: Sources,
  ) {}

  /** Antescofo's `@compilation` gives `@f` a second name, `@f_compiled`. */
  functionNamed(name: string): FunctionDefinition | undefined {
    return this.functions.get(name) ?? this.functions.get(name.replace(/_compiled$/, ''));
  }

  problem(at: number, message: string, severity?: Problem['severity']): Problem {
    return this.sources.problem(this.expanded, at, message, severity);
  }

  /** Where the composer would look for what stands at `at`: for a macro, its call. */
  written(at: number): { file?: string; line: number } {
    const { address, call } = this.expanded.origin(at);
    return this.sources.place(call?.at ?? address);
  }

  /** Where `at` lies in the script's own file, if it is written there and not by a macro. */
  editable(at: number): { line: number; column: number } | undefined {
    const { address, call } = this.expanded.origin(at);
    return call || !this.sources.isInFirst(address) ? undefined : this.sources.place(address);
  }

  /** A stretch of the script, such that two that differ only in layout and comments are equal. */
  signature(from: number, to: number): string {
    return this.expanded.text
      .slice(from, to)
      .replace(/("(?:[^"\\]|\\.)*")|[\0- ]+/g, (_, text?: string) => text ?? ' ')
      .trim();
  }
}
