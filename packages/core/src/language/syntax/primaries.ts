import { quote } from '../../score/problem.ts';
import { isBuiltIn } from '../library/library.ts';
import { TextError } from '../text/sources.ts';
import { float, type Value } from '../values/value.ts';
import { readBrackets, readMap, readNim } from './collections.ts';
import type { Parser } from './parser.ts';
import { AT_NAME, NAME, NUMBER, VARIABLE } from './scanner.ts';
import type { Arguments, Expression, Parameter } from './tree.ts';

export const PROCESS = /((?:obj)?::[\p{L}\w]+(?:-[\p{L}_][\p{L}\w]*)*)/iuy;
export const METHOD = /\.(?:@|::)?(?:obj::\w+\.)?([\p{L}_][\p{L}\w]*)(?=([ \t]*\()?)/uy;
const RATIO = /\d+\/0*[1-9]\d*(?![\d.])/y;
const OPERATOR_VALUE = /@(\|\||&&|[<>=!]=?|[-+*/%])/y;
const NAMED_ARGUMENT = /([\p{L}_][\p{L}\w]*)[ \t]*=(?!=)/uy;
const PARAMETER = /\$?(\$?[\p{L}\w]+)/uy;
const CONSTANTS = new Map<string, Value>([
  ['true', true],
  ['false', false],
]);

/** The system variables may be written in any case. */
const SYSTEM = /^(rt_tempo|rnow|now|beat_pos|myself|thisobj)$/;

export function variableNamed(parser: Parser, written: string): string {
  return SYSTEM.test(written) && !parser.look(/\s*:=/y) && !isAssigned(parser, written)
    ? written.toUpperCase()
    : written;
}

const assigned = new WeakMap<Parser, Map<string, boolean>>();

/** A score that assigns or declares `$now` means a variable of its own. */
function isAssigned(parser: Parser, name: string): boolean {
  const known = assigned.get(parser) ?? new Map<string, boolean>();
  assigned.set(parser, known);
  if (!known.has(name))
    known.set(name, new RegExp(`\\$${name}\\s*:=|(@local|_def)\\b.*\\$${name}\\b`).test(parser.text));
  return known.get(name) === true;
}

/** After a division, `1/2` is not read as one ratio, so that `x/1/2` keeps its order. */
export function readPrimary(parser: Parser, divisor: boolean): Expression {
  const next = parser.peekOn();
  const { at } = parser;
  const constant = (value: Value): Expression => ({ kind: 'constant', at, value });
  switch (next) {
    case '$': {
      const variable: Expression = {
        kind: 'variable',
        at,
        name: variableNamed(parser, parser.need(VARIABLE, 'a variable')),
      };
      parser.watched?.push(variable);
      if (variable.name[0] === '$') parser.program.audio.reads.set(at, variable.name.slice(1));
      return variable;
    }
    case '"':
      return constant(parser.string());
    case '(':
      return parser.bracketed('');
    case '[':
      return readBrackets(parser);
    case '{':
      return readAction(parser);
    case '\\':
      return readLambda(parser);
    case '@':
      return use(
        parser,
        at,
        'function',
        parser.read(OPERATOR_VALUE) ?? parser.need(AT_NAME, 'the name of a function'),
      );
  }
  const ratio = divisor ? undefined : parser.read(RATIO);
  if (ratio)
    return constant(
      ratio
        .split('/')
        .map(Number)
        .reduce((top, bottom) => top / bottom),
    );
  const number = parser.read(NUMBER);
  if (number) return constant(/^\d+$/.test(number) ? Number(number) : float(Number(number)));
  if (parser.take('<undef>') || parser.take("'0")) return constant(undefined);
  const process = parser.read(PROCESS);
  if (process) return use(parser, at, 'process', process.replace(/^obj/i, 'obj'));
  if (parser.take('::')) return readProcessValue(parser);
  // Inside an object, `.name(…)` calls one of its own methods.
  if (parser.look(METHOD)) return readMethod(parser, { kind: 'variable', at, name: 'THISOBJ' });
  return readWord(
    parser,
    at,
    parser.read(/(?:track|pattern|faust)::\w+/y) ?? parser.read(NAME) ?? parser.expected('a value'),
  );
}

function readWord(parser: Parser, at: number, word: string): Expression {
  const lower = word.toLowerCase();
  if (parser.bareNames.has(word)) return { kind: 'variable', at, name: word };
  if (CONSTANTS.has(lower)) return { kind: 'constant', at, value: CONSTANTS.get(lower) };
  const start = parser.at;
  const next = parser.peekOn();
  if (lower === 'tab' && next === '[') return readBrackets(parser);
  if (lower === 'map' && next === '{') return readMap(parser, at);
  if ((lower === 'nim' || lower === 'imap') && next === '{') return readNim(parser, at, lower === 'imap');
  if (lower === 'expr' && next === '{') return readExpr(parser);
  parser.at = start;
  if (parser.peek() === '(' && (!parser.spaced() || isBuiltIn(word)))
    return use(parser, at, 'function', word);
  parser.at = start;
  return { kind: 'constant', at, value: word };
}

function use(parser: Parser, at: number, kind: 'function' | 'process', name: string): Expression {
  parser.uses.push({ name, at });
  return { kind, at, name };
}

/** `:: $p (…)` calls the process that a value holds. */
function readProcessValue(parser: Parser): Expression {
  const { at } = parser;
  let callee = parser.nested(() => readPrimary(parser, false));
  while (parser.take('['))
    callee = { kind: 'index', at, target: callee, indices: parser.list(']', () => parser.expression()) };
  if (parser.take('.'))
    callee = { kind: 'field', at, target: callee, name: parser.need(VARIABLE, 'a variable') };
  return parser.peek() === '(' ? { kind: 'call', at, callee, ...readArguments(parser) } : callee;
}

/** The old `expr{ 1 + 2 }` is a value, and today's `EXPR{ loop … }` an action. */
function readExpr(parser: Parser): Expression {
  const { at, uses, inDuration } = parser;
  if (/^\{\s*(?:[-+!$(\d.@]|\w+\s*[-+*/(]|expr\s*\{)/i.test(parser.text.slice(at, at + 200))) {
    const count = uses.length;
    parser.at++;
    try {
      const value = parser.expression();
      if (parser.takeOn('}')) return value;
    } catch (error) {
      if (!(error instanceof TextError)) throw error;
      // Then it is an action, and is read again as one.
    }
    parser.rewind(at);
    [uses.length, parser.inDuration] = [count, inDuration];
  }
  return readAction(parser);
}

function readAction(parser: Parser): Expression {
  const { at } = parser;
  const body = parser.body();
  const [only] = body.statements;
  const alone = only && body.statements.length === 1 && body.locals.length === 0 && !only.delay;
  const common = { at, end: parser.at, delay: undefined, after: undefined, attributes: {} };
  return parser.inline(at, alone ? only : { kind: 'group', body, ending: {}, ...common });
}

function readLambda(parser: Parser): Expression {
  const at = parser.at++;
  const parameters = readParameters(parser, '.');
  parser.expect('(', 'and the body of the function');
  const body = parser.nested(() => parser.grammar.steps(parser));
  parser.expect(')');
  return { kind: 'lambda', at, parameters, body };
}

export function readParameters(parser: Parser, close: string): Parameter[] {
  const seen = new Set<string>();
  return parser.list(close, () => {
    const bare = parser.peekOn() !== '$';
    const { at } = parser;
    const name = parser.need(PARAMETER, 'a parameter such as $x');
    if (seen.has(name)) parser.fail(`there are two parameters named ${quote(`$${name}`)}`, at);
    seen.add(name);
    if (bare) parser.bareNames = new Set([...parser.bareNames, name]);
    return parser.takeOn('=') || parser.takeOn(':=') ? { name, fallback: parser.expression() } : { name };
  });
}

export function readMethod(parser: Parser, target: Expression): Expression {
  const name = parser.need(METHOD, 'a method');
  return {
    kind: 'method',
    at: target.at,
    target,
    name,
    ...(parser.peek() === '(' ? readArguments(parser) : { args: [] }),
  };
}

export function readArguments(parser: Parser): Arguments {
  parser.expect('(');
  const names: (string | undefined)[] = [];
  const { inDuration } = parser;
  parser.inDuration = false;
  const args = parser.list(')', () => {
    names.push(parser.readOn(NAMED_ARGUMENT));
    return parser.expression();
  });
  parser.inDuration = inDuration;
  return names.some((name) => name !== undefined) ? { args, names } : { args };
}
