import { LIMITS } from '../score/limits.ts';
import { isError, type Problem } from '../score/problem.ts';
import { finish, type Steps } from '../time/steps.ts';
import { checkFaustUses } from './audio/syntax.ts';
import { isBuiltIn, LIBRARY, whyUnsupported } from './library/library.ts';
import { numberParts } from './parts.ts';
import { Program } from './program.ts';
import { Parser } from './syntax/parser.ts';
import { GRAMMAR, readScript } from './syntax/script.ts';
import { Expander } from './text/expand.ts';
import { MappedText } from './text/mapped-text.ts';
import { Sources } from './text/sources.ts';
import { constantOf } from './values/constant.ts';
import { isTrue } from './values/value.ts';

export interface ScriptText {
  source: string;
  /** The name that problems in `source` carry. */
  file?: string;
  /** What `@insert` can read, by path from the script's folder. */
  files?: Readonly<Record<string, string>> | ((path: string) => string | undefined);
}

export interface Compiled {
  /** With an error among the problems it holds what could be read, and must not be played. */
  program: Program;
  problems: Problem[];
}

/** Never throws. `known` lends its definitions to a piece of text that is played within it. */
export const compileScript = (text: ScriptText, known?: Program): Compiled =>
  finish(compileInSteps(text, known));

export function* compileInSteps({ source, file, files = {} }: ScriptText, known?: Program): Steps<Compiled> {
  const read =
    typeof files === 'function'
      ? files
      : (path: string) => Object.entries(files).find(([name]) => name.normalize() === path)?.[1];
  const expander = new Expander({ read, holds });
  const program = new Program(yield* expander.run(source, file), expander.sources);
  const parser = new Parser(program, GRAMMAR);
  function* readAndCheck(): Steps {
    yield* readScript(parser);
    // With a file missing, every name that it would define would be reported too.
    if (!expander.problems.some(isError)) checkUses(parser, known);
  }
  yield* parser.run(readAndCheck());
  program.text = { source, file, files: typeof files === 'function' ? {} : files };
  yield* numberParts(program);
  const inOrder = (a: Problem, b: Problem) => (a.file === b.file ? (a.line ?? 0) - (b.line ?? 0) : 0);
  return {
    program,
    problems: [...expander.problems, ...parser.problems].sort(inOrder).slice(0, 2 * LIMITS.problemsPerScript),
  };
}

function holds(condition: string): boolean {
  const text = condition.replace(/@arch_\w+\s*\(\s*\)/g, 'false');
  const value = constantOf(
    new Parser(new Program(MappedText.at(0, text), new Sources()), GRAMMAR).expression(),
  );
  if (value === undefined) throw new Error('it must be a constant');
  return isTrue(value);
}

function checkUses(parser: Parser, known: Program | undefined): void {
  const programs = known ? [parser.program, known] : [parser.program];
  checkFaustUses(parser, programs);
  const methods = new Set(
    programs.flatMap(({ processes }) =>
      [...processes.values()].flatMap(({ methods }) => [...(methods?.keys() ?? [])]),
    ),
  );
  for (const { name, at, given = 0 } of parser.uses) {
    const isProcess = name.includes('::');
    const [defined] = programs.flatMap(
      (program) => (isProcess ? program.processes.get(name) : program.functionNamed(name)) ?? [],
    );
    const written = isProcess ? name : `@${name}`;
    if (methods.has(name.replace(/^::/, ''))) continue;
    if (defined) {
      if (given > defined.parameters.length)
        parser.complain(
          at,
          `${written} takes ${defined.parameters.length} argument(s), not ${given}`,
          isProcess ? 'error' : 'warning',
        );
    } else if (isProcess) parser.complain(at, `${written} is not defined`);
    else if (whyUnsupported(name))
      parser.complain(at, `${written} fails when it is called: ${whyUnsupported(name)}`, 'warning');
    else if (
      !isBuiltIn(name) &&
      !programs.some(({ processes }) => processes.has(name.replace(/^is_obj_/, 'obj::')))
    ) {
      const alike = [...parser.program.functions.keys(), ...LIBRARY.keys()].find(
        (each) => each.toLowerCase() === name.toLowerCase(),
      );
      parser.complain(
        at,
        `there is no function or macro ${written}${alike ? `; did you mean @${alike}?` : ''}`,
      );
    }
  }
}
