import { LIMITS } from '../../score/limits.ts';
import { type Problem, quote } from '../../score/problem.ts';
import { finish, type Steps } from '../../time/steps.ts';
import { afterFaust, blankComments, COMMENT, STRING } from './comments.ts';
import { bracketed, type Macro, paste, readMacro } from './macro.ts';
import { type MacroCall, MappedText, TextBuilder } from './mapped-text.ts';
import { resolvePath } from './paths.ts';
import { Sources, TextError } from './sources.ts';

export interface ExpandOptions {
  /** The text of an included file, by its path from the script's folder. */
  read(path: string): string | undefined;
  /** Whether the condition of an `#if` holds. */
  holds(condition: string): boolean;
}

const SPACE = `[ \\t${COMMENT}]`;
const MARKS = new RegExp(
  `${STRING.source}|[@$][\\p{L}\\w]+(?:[.#][\\p{L}\\w]+(?=\\())?|#(?<=^${SPACE}*#)(?:if|else|endif|include)\\b`,
  'gmu',
);
const OPENS = new RegExp(`${SPACE}*\\(`, 'y');
const PATH = new RegExp(`${SPACE}*(?:"([^"\\n]*)"|([^\\s${COMMENT}(][^\\s${COMMENT}]*))`, 'y');

const MARKS_IN_A_STEP = 32;

class TooLarge extends Error {}

/** Turns a script into plain text: comments blanked, files included, macros expanded. */
export class Expander {
  readonly sources = new Sources();
  readonly problems: Problem[] = [];
  private readonly macros = new Map<string, Macro>();
  private readonly uniqueNames = new Map<string, number>();
  private readonly files = new Map<string, MappedText>();
  /** The files and macros being expanded, outermost first. */
  private readonly open: string[] = [];
  private room: number = LIMITS.scriptCharacters;
  private calls = 0;
  private marks = 0;

  constructor(private readonly options: ExpandOptions) {}

  *run(source: string, file: string | undefined): Steps<MappedText> {
    const script = this.load(file, source);
    this.room -= source.length;
    try {
      return yield* this.expand(script, '');
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      return script.slice(0, 0);
    }
  }

  private load(name: string | undefined, text: string): MappedText {
    const file = this.sources.add(name, text);
    return blankComments(file, (at) =>
      this.problems.push(this.sources.problem(file, at, 'this comment is never closed')),
    );
  }

  /** `path` is that of the file which `source` is in. */
  private *expand(source: MappedText, path: string): Steps<MappedText> {
    const { text } = source;
    const result = new TextBuilder();
    /** For each open `#if`, whether its present branch is taken. */
    const branches: boolean[] = [];
    let [copied, lastIf] = [0, 0];
    for (
      let mark = markFrom(text, 0);
      mark;
      mark = markFrom(text, Math.max(copied, mark.index + mark[0].length))
    ) {
      const { 0: word, index } = mark;
      if (word[0] === '"' || (word[0] === '$' && !this.macros.has(word))) continue;
      if (++this.marks % MARKS_IN_A_STEP === 0) yield;
      const taken = !branches.includes(false);
      let made: { text?: MappedText; end: number } | undefined;
      try {
        if (word === '#if') lastIf = index;
        if (word[0] === '#' && word !== '#include') made = { end: this.branch(text, word, index, branches) };
        else if (taken) made = yield* this.replace(source, word, index, path);
      } catch (error) {
        if (!(error instanceof TextError)) throw error;
        this.complain(source, error.at, error.message);
        made = { end: lineEnd(text, index) };
      }
      if (!made) continue;
      if (taken) result.add(source, copied, index);
      if (made.text) result.add(made.text);
      copied = made.end;
    }
    if (branches.length > 0) this.complain(source, lastIf, 'this #if has no #endif');
    return copied === 0 ? source : result.add(source, copied).done();
  }

  private *replace(
    source: MappedText,
    word: string,
    at: number,
    path: string,
  ): Steps<{ text?: MappedText; end: number } | undefined> {
    const { text } = source;
    const after = at + word.length;
    const macro = this.macros.get(word);
    if (macro) return yield* this.call(macro, source, word, at, path);
    switch (word.toLowerCase()) {
      case '@faust_def':
        return { text: source.slice(at, afterFaust(text, at)), end: afterFaust(text, at) };
      case '@macro_def': {
        const defined = readMacro(source, after);
        this.macros.set(defined.name, defined.macro);
        return { end: defined.end };
      }
      case '@uid':
      case '@lid': {
        const { given, end } = this.argumentsAt(source, after, path);
        const name = given[0]?.text ?? '';
        if (word.toLowerCase() === '@uid') this.uniqueNames.set(name, (this.uniqueNames.get(name) ?? 0) + 1);
        const unique = `${name}__${this.uniqueNames.get(name) ?? 0}`;
        return { text: MappedText.at(source.origin(at).address, unique), end };
      }
      case '#include':
      case '@insert':
      case '@insert_once':
        return yield* this.include(source, after, path, word.toLowerCase() === '@insert_once');
      default:
        return undefined;
    }
  }

  private *call(macro: Macro, source: MappedText, name: string, at: number, path: string) {
    const after = at + name.length;
    const bare = macro.parameters.length === 0 && !/^\s*\(\s*\)/.test(source.text.slice(after, after + 16));
    const { given, end } = bare ? { given: [], end: after } : this.argumentsAt(source, after, path);
    if (given.length !== macro.parameters.length) {
      this.complain(source, at, `${name} takes ${macro.parameters.length} argument(s), not ${given.length}`);
      return { end };
    }
    const { address, call: outer } = source.origin(at);
    const call: MacroCall = outer ?? { name, at: address };
    const body = ++this.calls > LIMITS.macroCalls ? undefined : paste(macro, given, call, this.room);
    return { text: yield* this.inside(name, body, source, at, path), end };
  }

  private *include(source: MappedText, at: number, from: string, once: boolean) {
    PATH.lastIndex = at;
    const [written, quoted, bare] = PATH.exec(source.text) ?? [];
    // `@insert(…)` and `@insert,` are the function of that name.
    if (!written || /^[,)\]]/.test(bare ?? '')) return undefined;
    const [name, end] = [quoted ?? bare ?? '', at + written.length];
    const candidates = [resolvePath(from, name), resolvePath('', name)];
    const path = candidates.find((each) => this.files.has(each) || this.options.read(each) !== undefined);
    const start = end - name.length - (quoted === undefined ? 0 : 2);
    if (path === undefined)
      throw new TextError(`cannot include ${quote(name)}: there is no such file with the score`, start);
    if (once && this.files.has(path)) return { end };
    const file = this.files.get(path) ?? this.load(path, this.options.read(path) ?? '');
    this.files.set(path, file);
    const text = yield* this.inside(
      quote(path),
      ++this.calls > LIMITS.macroCalls ? undefined : file,
      source,
      start,
      path,
    );
    const newLine = MappedText.at(source.origin(at).address, '\n');
    return { text: new TextBuilder().add(text).add(newLine).done(), end };
  }

  /** Expands a macro's body or a file, which is undefined if it has passed a limit already. */
  private *inside(
    name: string,
    body: MappedText | undefined,
    source: MappedText,
    at: number,
    path: string,
  ): Steps<MappedText> {
    if (this.open.includes(name))
      throw new TextError(`${name} ${name[0] === '"' ? 'includes' : 'calls'} itself`, at);
    this.room -= body?.weight ?? 0;
    if (!body || this.room < 0) {
      const limits = `${LIMITS.macroCalls} expansions and ${LIMITS.scriptCharacters} characters`;
      this.stop(source, at, `macros and included files may come to ${limits} at most`);
    }
    return yield* this.deeper(name, source, at, this.expand(body, path));
  }

  private *deeper(name: string, source: MappedText, at: number, work: Steps<MappedText>): Steps<MappedText> {
    if (this.open.length >= LIMITS.scriptNesting)
      this.stop(source, at, `macros and included files may be nested ${LIMITS.scriptNesting} deep at most`);
    this.open.push(name);
    try {
      return yield* work;
    } finally {
      this.open.pop();
    }
  }

  private argumentsAt(source: MappedText, at: number, path: string): { given: MappedText[]; end: number } {
    OPENS.lastIndex = at;
    if (!OPENS.test(source.text)) throw new TextError('this macro needs its arguments, in brackets', at);
    const cuts = bracketed(source.text, OPENS.lastIndex - 1);
    const given = cuts.slice(1).map((cut, index) => {
      const argument = source.slice((cuts[index] ?? 0) + 1, cut).trim();
      return finish(this.deeper('', source, at, this.expand(argument, path)));
    });
    return { given: given.length === 1 && given[0]?.text === '' ? [] : given, end: (cuts.at(-1) ?? at) + 1 };
  }

  private branch(text: string, word: string, at: number, branches: boolean[]): number {
    const end = lineEnd(text, at);
    if (word === '#if') {
      const outside = !branches.includes(false);
      branches.push(false);
      try {
        branches[branches.length - 1] = outside && this.options.holds(text.slice(at + word.length, end));
      } catch (error) {
        throw new TextError(`the condition of this #if: ${(error as Error).message}`, at);
      }
    } else if (branches.length === 0) throw new TextError(`this ${word} has no #if`, at);
    else if (word === '#else') branches.push(!branches.pop());
    else branches.pop();
    return end;
  }

  private complain(source: MappedText, at: number, message: string): void {
    if (this.problems.length < LIMITS.problemsPerScript)
      this.problems.push(this.sources.problem(source, at, message));
  }

  private stop(source: MappedText, at: number, message: string): never {
    this.problems.push(this.sources.problem(source, at, message));
    throw new TooLarge();
  }
}

function markFrom(text: string, from: number): RegExpExecArray | null {
  MARKS.lastIndex = from;
  return MARKS.exec(text);
}

function lineEnd(text: string, at: number): number {
  const end = text.indexOf('\n', at);
  return end < 0 ? text.length : end;
}
