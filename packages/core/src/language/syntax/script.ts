import { LIMITS } from '../../score/limits.ts';
import { quote } from '../../score/problem.ts';
import type { Steps } from '../../time/steps.ts';
import { readDefinition } from './definitions.ts';
import { EVENT_START, EventState, readEvent, readSetting, SETTING_START } from './events.ts';
import { readExpression, readTerm } from './expressions.ts';
import { readSteps } from './function-body.ts';
import type { Grammar, Parser } from './parser.ts';
import { readSequence, readStatement } from './statements.ts';
import type { Statement } from './tree.ts';

export const GRAMMAR: Grammar = {
  expression: readExpression,
  term: readTerm,
  sequence: readSequence,
  statement: readStatement,
  steps: readSteps,
  definition: readDefinition,
};

const AT_LOAD = /@eval_when_load\b/iy;

const CHARACTERS_IN_A_STEP = 2000;

/** Fills the parser's program from its text. */
export function* readScript(parser: Parser): Steps {
  const { program } = parser;
  const state = new EventState();
  const atLoad: Statement[] = [];
  let stepEndsAt = 0;
  const endsActions = (isLinked: boolean) =>
    (parser.at > stepEndsAt && !isLinked) ||
    [EVENT_START, SETTING_START, AT_LOAD].some((start) => parser.look(start));
  let section = program.opening;

  function readPart(): void {
    if (parser.look(EVENT_START)) {
      const event = readEvent(parser, state);
      if (program.events.push(event) > LIMITS.events)
        parser.fail(`a score may hold ${LIMITS.events} events at most`, event.at);
      for (const label of event.labels) if (!program.labels.has(label)) program.labels.set(label, event);
      section = event.body;
    } else if (parser.read(AT_LOAD)) {
      if (parser.peekOn() !== '{') parser.expected('"{"');
      atLoad.push(readStatement(parser));
    } else if (parser.sees('}')) parser.complain(parser.at++, 'this "}" closes nothing');
    else if (!readSetting(parser, state)) {
      const { locals, statements } = readSequence(parser, endsActions);
      section.locals.push(...locals);
      for (const statement of statements) section.statements.push(statement);
      section.end = parser.at;
    }
  }

  while (parser.peekOn() !== '') {
    stepEndsAt = parser.at + CHARACTERS_IN_A_STEP;
    parser.recovering(readPart);
    yield;
  }
  program.opening.statements.unshift(...atLoad);
  for (const { jump, at } of program.events) {
    for (const label of jump)
      if (!program.labels.has(label))
        parser.complain(at, `no event is labelled ${quote(label)}, so nothing can jump to it`, 'warning');
  }
}
