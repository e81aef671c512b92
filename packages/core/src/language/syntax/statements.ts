import { readPatch } from '../audio/syntax.ts';
import { readTrailing, seesAttribute } from './attributes.ts';
import { assignable, readDeclarations } from './clauses.ts';
import {
  type Head,
  readAbort,
  readForall,
  readGroup,
  readIf,
  readLoop,
  readSwitch,
  readWhenever,
} from './compounds.ts';
import { readCurve } from './curves.ts';
import { NUMERIC_WORD, readAmount, readDuration, readUnit } from './durations.ts';
import { EVENT_START } from './events.ts';
import { readFileAction, readMessage, readOscReceive, readOscSend, readOscSwitch } from './messages.ts';
import type { Parser } from './parser.ts';
import { WORD } from './scanner.ts';
import type { Body, Deed, Duration, Expression, Statement } from './tree.ts';

type Reader = (parser: Parser, head: Head) => Deed;

/** The actions that start with a keyword. Any other word is the receiver of a message. */
const KEYWORDS: Record<string, Reader> = {
  group: readGroup,
  gfwd: readGroup,
  loop: readLoop,
  lfwd: readLoop,
  curve: readCurve,
  cfwd: readCurve,
  whenever: readWhenever,
  if: readIf,
  switch: readSwitch,
  forall: readForall,
  parfor: readForall,
  abort: readAbort,
  kill: readAbort,
  let: (parser) => readAssignment(parser, parser.term()) ?? parser.expected('":="'),
  patch: readPatch,
  oscsend: readOscSend,
  oscrecv: readOscReceive,
  oscon: (parser) => readOscSwitch(parser, true),
  oscoff: (parser) => readOscSwitch(parser, false),
  openoutfile: (parser, { at }) => readFileAction(parser, at),
  closefile: (parser, { at }) => readFileAction(parser, at),
  '@assert': (parser) => ({ kind: 'assert', condition: parser.expression() }),
};

export const ACTION_KEYWORDS = Object.keys(KEYWORDS);

const ASSIGNS = /:=|[-+*/]=(?!>)/y;
const VALUE_START = /-?[$(]|@(?!command\b|assert\b)\w+[ \t]*\(|expr\s*\{|(?:obj)?::|\.[\p{L}@]+\w*\(|\[/iuy;
const STRAY = /(else|case|until|while|during)(?=[\0- ({[])/iy;

/** `ends` is told whether a `==>` or `+=>` still waits for its action. */
export function readSequence(parser: Parser, ends?: (isLinked: boolean) => boolean): Body {
  const body: Body = { at: parser.at, end: parser.at, locals: [], statements: [] };
  let after: Statement['after'];
  while (!'}'.includes(parser.peekOn()) && !ends?.(after !== undefined)) {
    parser.recovering(() => {
      if (parser.sees('==>') || parser.sees('+=>')) {
        after = parser.read(/[=+]=>/y) as Statement['after'];
        return;
      }
      if (parser.sees('@') && (declare(parser, body) || parser.grammar.definition(parser))) return;
      const statement = readStatement(parser);
      statement.after = after;
      after = undefined;
      body.statements.push(statement);
    });
  }
  body.end = parser.at;
  return body;
}

/** A value is given where it is declared, as an assignment would give it. */
function declare(parser: Parser, body: Body): boolean {
  const declared = readDeclarations(parser);
  for (const { value, ...local } of declared ?? []) {
    body.locals.push(local);
    if (!value) continue;
    const at = parser.text.lastIndexOf(`$${local.name}`, value.at - 1);
    const target: Expression = { kind: 'variable', at, name: local.name };
    body.statements.push(
      finish({ kind: 'assign', target, operator: undefined, value }, { at, attributes: {} }, parser.at),
    );
  }
  return declared !== undefined;
}

export function readStatement(parser: Parser): Statement {
  const head: Head = { at: parser.at, attributes: {} };
  let delay: Duration | undefined;
  let deed: Deed | undefined;
  if (parser.take('§')) delay = { ...readDuration(parser), absolute: true };
  else if (parser.look(NUMERIC_WORD) || parser.look(VALUE_START)) {
    deed = readValueAction(parser);
    if (!deed) {
      parser.rewind(head.at);
      delay = readUnit(parser, readAmount(parser));
    }
  }
  if (!deed) {
    if (delay) parser.peekOn();
    head.at = parser.at;
    deed = readDeed(parser, head, delay !== undefined);
  }
  if (!parser.inAttribute && !('body' in deed || deed.kind === 'if' || deed.kind === 'switch'))
    readTrailing(parser, head.attributes);
  if (delay && head.delay) parser.fail('this action has two delays', head.at);
  head.delay ??= delay;
  return finish(deed, head, parser.at);
}

const finish = (deed: Deed, { at, delay, attributes }: Head, end: number): Statement =>
  Object.assign(deed, { at, end, delay, after: undefined, attributes });

function readDeed(parser: Parser, head: Head, delayed: boolean): Deed {
  if (parser.sees('{')) return readGroup(parser, head);
  if (
    delayed &&
    ('}'.includes(parser.peek()) ||
      parser.atLineEnd() ||
      parser.look(EVENT_START) ||
      parser.look(NUMERIC_WORD) ||
      parser.look(/@(?:local|global)\s+\$|case\b/iy))
  )
    return { kind: 'rest' };
  if (parser.look(VALUE_START)) {
    const deed = readValueAction(parser);
    if (deed) return deed;
    parser.rewind(head.at);
    return { kind: 'rest' };
  }
  if (parser.read(/_[ \t]*:=/y)) return { kind: 'evaluate', expression: parser.expression() };
  const word = parser.look(WORD)?.[0].toLowerCase() ?? '';
  if (Object.hasOwn(KEYWORDS, word)) {
    parser.at += word.length;
    return (KEYWORDS[word] as Reader)(parser, head);
  }
  if (parser.look(STRAY)) parser.fail(`this "${word}" follows nothing that it can belong to`);
  if (parser.look(EVENT_START))
    parser.fail('an event cannot stand inside a block; a "}" may be missing before it');
  if (word[0] === '@' && word !== '@command')
    parser.fail(`there is no macro ${parser.look(/@[\p{L}\w]*/uy)?.[0]}`);
  return readMessage(parser);
}

/** An assignment or a call. Undefined if the value is a delay, which is then read again as one. */
function readValueAction(parser: Parser): Deed | undefined {
  if (parser.look(NUMERIC_WORD)) return undefined;
  const uses = parser.uses.length;
  const expression = parser.term();
  const assignment = readAssignment(parser, expression);
  if (assignment) return assignment;
  const launches =
    expression.kind === 'process' ||
    (expression.kind === 'call' &&
      (expression.callee.kind === 'process' || parser.text.startsWith('::', expression.at - 2)));
  const stands =
    parser.atLineEnd() || seesAttribute(parser) || (parser.inAttribute && /[,{]/.test(parser.peek()));
  if (expression.kind === 'process')
    return {
      kind: 'evaluate',
      expression: { kind: 'call', at: expression.at, callee: expression, args: [] },
    };
  if (launches || (stands && ['call', 'method', 'action'].includes(expression.kind)))
    return { kind: 'evaluate', expression };
  parser.uses.length = uses;
  return undefined;
}

function readAssignment(parser: Parser, written: Expression): Deed | undefined {
  const target = assignable(written);
  const operator = parser.readOn(ASSIGNS);
  if (!operator) {
    if (parser.peek() === '=' && !parser.sees('==>')) parser.fail('an assignment is written ":=", not "="');
    return undefined;
  }
  parser.program.audio.reads.delete(target.at);
  if (target.kind === 'constant' && target.value === '_')
    return { kind: 'evaluate', expression: parser.expression() };
  if (!['variable', 'index', 'field'].includes(target.kind))
    parser.fail(
      'only a variable, an element of a tab or a variable of an instance can be assigned',
      target.at,
    );
  return {
    kind: 'assign',
    target,
    operator: operator === ':=' ? undefined : operator[0],
    value: parser.expression(),
  };
}
