import { isBuiltIn } from '../library/library.ts';
import { assignable, CASE, readCases, readDeclarations } from './clauses.ts';
import { readIteration } from './collections.ts';
import { readEnding } from './durations.ts';
import type { Parser } from './parser.ts';
import { keyword, NAME, WORD } from './scanner.ts';
import type { Declaration, Expression } from './tree.ts';

const KEYWORD = keyword('return', 'switch', 'forall', 'parfor', 'loop');
const VALUE_WORD = /(?:true|false|if)\b|tab\s*\[|(?:map|nim|imap|expr)\s*\{|obj::/iy;
const ASSIGNS = /:=|[-+*/]=(?!>)/y;

/** The inside of a function: declarations and steps, up to a closing bracket or the next `case`. */
export function readSteps(parser: Parser): Expression {
  const { at } = parser;
  const locals: Declaration[] = [];
  const steps: Expression[] = [];
  while (!'})'.includes(parser.peekOn()) && !parser.look(CASE)) {
    parser.recovering(() => {
      const declared = readDeclarations(parser);
      if (!declared) steps.push(readStep(parser));
      // A value is given where it is declared, since it may use what the steps before it have worked out.
      for (const { value, ...local } of declared ?? []) {
        locals.push(local);
        if (value)
          steps.push(assignment({ kind: 'variable', at: value.at, name: local.name }, undefined, value));
      }
    });
  }
  const [only] = steps;
  if (!only || steps.length > 1 || locals.length > 0) return { kind: 'block', at, locals, steps };
  return only;
}

function assignment(target: Expression, operator: string | undefined, value: Expression): Expression {
  const { at } = target;
  const common = { at, end: at, delay: undefined, after: undefined, attributes: {} };
  return {
    kind: 'action',
    at,
    statement: { kind: 'assign', target: assignable(target), operator, value, ...common },
  };
}

function readStep(parser: Parser): Expression {
  const { at } = parser;
  const block = () => parser.braced(() => readSteps(parser));
  switch (parser.read(KEYWORD)?.toLowerCase()) {
    case 'return':
      return { kind: 'return', at, value: parser.expression() };
    case 'switch':
      return { kind: 'cases', at, ...readCases(parser, () => readSteps(parser)) };
    case 'forall':
    case 'parfor':
      return { kind: 'each', at, over: readIteration(parser), body: block() };
    case 'loop': {
      const [body, ending] = [block(), readEnding(parser)];
      if (!ending.until && !(ending.during && 'times' in ending.during))
        parser.fail('a loop in a function takes no time, so it needs "until", "while" or "during [n#]"', at);
      return { kind: 'repeat', at, body, ending };
    }
  }
  if (parser.peek() === '{') return block();
  if (seesAction(parser)) return parser.inline(at, parser.grammar.statement(parser));
  const expression = parser.expression();
  const operator = parser.read(ASSIGNS);
  return operator
    ? assignment(expression, operator === ':=' ? undefined : operator[0], parser.expression())
    : expression;
}

/** A line that starts with a plain word is a message, unless the word is a value or a function. */
function seesAction(parser: Parser): boolean {
  if (parser.look(/@(?:assert|command)\b/iy) || parser.look(/"[^"\n]*"[ \t]+[\w$"(]/y)) return true;
  const name = parser.look(NAME)?.[0];
  if (name === undefined || parser.bareNames.has(name) || parser.look(VALUE_WORD)) return false;
  const word = parser.look(WORD)?.[0] ?? name;
  return !(
    isBuiltIn(name) &&
    /^[ \t]*\(/.test(parser.text.slice(parser.at + word.length, parser.at + word.length + 8))
  );
}
