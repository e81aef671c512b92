import { LIMITS } from '../../score/limits.ts';
import type { Problem } from '../../score/problem.ts';
import type { Steps } from '../../time/steps.ts';
import type { Program } from '../program.ts';
import { TextError } from '../text/sources.ts';
import { Scanner } from './scanner.ts';
import type { Body, Expression, Statement } from './tree.ts';

/** The parts of the grammar that hold each other, passed in so that their files need not import each other. */
export interface Grammar {
  expression(parser: Parser): Expression;
  term(parser: Parser): Expression;
  /** Actions, up to a closing brace or to where `ends` says. */
  sequence(parser: Parser, ends?: () => boolean): Body;
  statement(parser: Parser): Statement;
  /** The inside of a function, up to its closing bracket. */
  steps(parser: Parser): Expression;
  definition(parser: Parser): boolean;
}

class GivenUp extends Error {}

export class Parser extends Scanner {
  readonly problems: Problem[] = [];
  /** Each use of a function or a process by name, to be checked once all definitions are known. */
  readonly uses: { name: string; at: number; given?: number }[] = [];
  /** Parameters that an old definition names without their `$`. */
  bareNames: ReadonlySet<string> = new Set();
  /** While a length of time is read, dividing whole numbers gives a fraction. */
  inDuration = false;
  /** While the unbraced action of a curve is read, a brace or another attribute ends a message. */
  inAttribute = false;
  /** Collects the variables that the condition of a whenever reads. */
  watched: Expression[] | undefined;
  private depth = 0;
  private reread = 0;
  private readonly said = new Set<string>();

  constructor(
    readonly program: Program,
    readonly grammar: Grammar,
  ) {
    super(program.expanded.text);
  }

  /** Reads until `work` ends or there are too many errors to go on. */
  *run(work: Steps): Steps {
    try {
      yield* work;
    } catch (error) {
      if (!(error instanceof GivenUp)) throw error;
    }
  }

  expression(): Expression {
    return this.grammar.expression(this);
  }

  /** An expression that space can end, as in a message or a delay. */
  term(): Expression {
    return this.grammar.term(this);
  }

  bracketed(why: string): Expression {
    this.expect('(', why);
    const expression = this.expression();
    this.expect(')');
    return expression;
  }

  braced<Result>(inside: () => Result): Result {
    this.expect('{');
    const [open, { inAttribute, inDuration, watched }] = [this.at - 1, this];
    Object.assign(this, { inAttribute: false, inDuration: false, watched: undefined });
    const result = this.nested(inside);
    Object.assign(this, { inAttribute, inDuration, watched });
    if (this.peekOn() === '') this.fail('this "{" is never closed', open);
    this.expect('}');
    return result;
  }

  /** An action where an expression stands. */
  inline(at: number, statement: Statement): Expression {
    this.program.inlineActions.push(statement);
    return { kind: 'action', at, statement };
  }

  body(): Body {
    return this.braced(() => this.grammar.sequence(this));
  }

  /** Elements with commas between them, up to and past `close`. */
  list<Element>(close: string, element: () => Element): Element[] {
    const elements: Element[] = [];
    while (!this.takeOn(close)) {
      if (elements.length > 0 && !this.takeOn(',')) this.expected(`"," or "${close}"`);
      if (elements.length > 0 && this.takeOn(close)) break;
      elements.push(element());
    }
    return elements;
  }

  nested<Result>(work: () => Result): Result {
    if (this.depth >= LIMITS.scriptNesting) {
      this.complain(this.at, `brackets and blocks may be nested ${LIMITS.scriptNesting} deep at most`);
      throw new GivenUp();
    }
    this.depth++;
    try {
      return work();
    } finally {
      this.depth--;
    }
  }

  /** Goes back to read something again in another way. Nested, that would take exponential time, so it is bounded. */
  rewind(to: number): void {
    this.reread += this.at - to;
    if (this.reread > 8 * this.text.length + 100_000) {
      this.complain(to, 'actions and expressions are nested in each other too deeply here');
      throw new GivenUp();
    }
    this.at = to;
  }

  /** Notes an error in `work` and goes on after the construct that holds it, so that later errors are found too. */
  recovering(work: () => void): void {
    const start = this.at;
    try {
      work();
      // Whoever calls this reads on in a loop, which would never end.
      if (this.at === start) this.expected('an action or a value');
    } catch (error) {
      if (!(error instanceof TextError)) throw error;
      this.complain(error.at, error.message);
      Object.assign(this, { inAttribute: false, inDuration: false, watched: undefined });
      this.skipFrom(start);
    }
  }

  complain(at: number, message: string, severity: Problem['severity'] = 'error'): void {
    // A fault in a macro comes once, however often the macro is called.
    const key = `${this.program.expanded.origin(at).address} ${message}`;
    if (this.said.has(key)) return;
    this.said.add(key);
    if (severity === 'warning' && this.said.size > LIMITS.problemsPerScript) return;
    this.problems.push(this.program.problem(at, message, severity));
    if (
      severity === 'error' &&
      this.problems.filter((each) => each.severity === 'error').length >= LIMITS.problemsPerScript
    )
      throw new GivenUp();
  }

  /** Warns at the first place only. */
  warnOnce(at: number, message: string): void {
    if (this.said.has(message)) return;
    this.said.add(message);
    this.problems.push(this.program.problem(at, message, 'warning'));
  }

  /** Moves to the end of the failing line, or of the block that the construct at `start` opens. */
  private skipFrom(start: number): void {
    const failedAt = this.at;
    const marks = /"(?:[^"\\\n]|\\.)*"|[{}\n]/g;
    marks.lastIndex = start;
    for (let [depth, mark] = [0, marks.exec(this.text)]; mark; mark = marks.exec(this.text)) {
      if (mark[0] === '{') depth++;
      else if (mark[0] === '}') depth--;
      const ends = depth < 0 || (depth === 0 && mark[0] === '\n' && mark.index >= failedAt - 1);
      if (!ends) continue;
      this.at = Math.max(mark.index, start + 1);
      return;
    }
    this.at = this.text.length;
  }
}
