import type { AudioArgument, AudioCommand, Equation } from '../../effects/audio-command.ts';
import type { Frame } from '../run/instance.ts';
import type { RunningScript } from '../run/running-script.ts';
import type { Scope } from '../run/variables.ts';
import { cellsRead, Watch } from '../run/watch.ts';
import type { Expression } from '../syntax/tree.ts';
import { ScriptError } from '../values/value.ts';
import { audioNumber, equationOf } from './equations.ts';
import { type NodeSignature, parameterAt, signatureOf } from './nodes.ts';
import type { EquationSyntax } from './tree.ts';
import { Wiring } from './wiring.ts';

/** Where a patcher's commands go. */
export interface PatchOutlet {
  post(output: string, command: AudioCommand, cause: string): void;
}

/** The graph of one output, as the engine knows it, with its numbers tied to the variables that they read. */
export class Patcher {
  wiring = new Wiring();
  /** The ties of each equation, by its arguments, which stay one object for as long as it stands. */
  private readonly ties = new Map<AudioArgument[], Tie[]>();

  constructor(
    private readonly output: string,
    private readonly outlet: PatchOutlet,
  ) {}

  send(command: AudioCommand, cause: string): void {
    this.outlet.post(this.output, command, cause);
  }

  /** A patch that is refused is reported, and changes nothing. */
  patch(written: readonly EquationSyntax[], frame: Frame, watched: string[]): void {
    const { script, program } = frame.instance;
    const equations = written.map((syntax) =>
      equationOf(syntax, {
        item: script.node.id,
        program,
        definition: (name) => script.program.audio.definitions.get(name),
        number: (expression) => numberOf(expression, frame),
      }),
    );
    frame.instance.block.spend(this.wiring.equations.length + equations.length);
    const wiring = this.wiring.patched(equations);
    if (!(wiring instanceof Wiring)) {
      script.reportOnce(wiring);
      return;
    }
    this.rewire(wiring);
    for (const [index, equation] of equations.entries()) {
      const ties = (written[index]?.args ?? []).flatMap((argument, at) =>
        'expression' in argument ? this.tie(equation, at, argument.expression, frame) : [],
      );
      this.ties.set(equation.args, ties);
    }
    this.send({ op: 'patch', equations: equations.map(copyOf), watched }, frame.instance.nextName());
  }

  /** Each waits for its next trigger. */
  stopPlayers(): void {
    for (const { node, args } of this.wiring.equations) if (node === 'play') args[1] = { value: 0 };
  }

  /** The whole graph, for a stage that has heard nothing. */
  state(watched: string[]): AudioCommand {
    return { op: 'patch', afresh: true, equations: this.wiring.equations.map(copyOf), watched };
  }

  /** After a script has been edited, or with `gone`, removed. Returns whether any of its nodes has changed. */
  revise({ node, program }: RunningScript, gone: boolean): boolean {
    const revised = this.wiring.equations.map((equation): Equation => {
      const { faust, place } = equation;
      if (place?.item !== node.id || (!faust && !gone)) return equation;
      const now = gone ? undefined : program.audio.definitions.get(equation.node);
      if (now?.parameters.length !== equation.args.length)
        return { ...equation, node: 'off', faust: undefined, args: [] };
      const same = now.key === faust?.key && `${now.parameters}` === `${faust.parameters}`;
      return same ? equation : { ...equation, faust: { key: now.key, parameters: now.parameters } };
    });
    if (revised.every((equation, index) => equation === this.wiring.equations[index])) return false;
    this.rewire(new Wiring(revised));
    return true;
  }

  private rewire(wiring: Wiring): void {
    this.wiring = wiring;
    const standing = new Set(wiring.equations.map(({ args }) => args));
    for (const [args, ties] of this.ties) {
      if (standing.has(args)) continue;
      for (const tie of ties) tie.release();
      this.ties.delete(args);
    }
  }

  private tie(equation: Equation, argument: number, expression: Expression, frame: Frame): Tie[] {
    const isFixed = parameterAt(signatureOf(equation) as NodeSignature, argument)?.kind === 'fixed';
    return isFixed ? [] : [new Tie(this, equation, argument, expression, frame)];
  }
}

/** Keeps one argument of a node at the value of its expression. */
export class Tie extends Watch {
  private readonly scope: Scope | undefined;

  constructor(
    private readonly patcher: Patcher,
    private readonly equation: Equation,
    private readonly argument: number,
    private readonly expression: Expression,
    frame: Frame,
  ) {
    super(frame.instance.script.root, -1);
    this.scope = frame.scope;
    for (const cell of cellsRead(expression, frame)) this.watch(cell);
  }

  /** Each assignment is sent, even of the same value, since it may be a trigger. */
  changed(cause: string): void {
    const { owner, equation, argument, expression, scope } = this;
    const value = owner.attempt(expression.at, () => numberOf(expression, { scope, instance: owner }));
    if (value === undefined || value === null) return;
    equation.args[argument] = { value };
    const name = `${cause}>${owner.node.output} ${equation.id} ${argument}`;
    this.patcher.send({ op: 'control', node: equation.id, argument, value }, name);
  }
}

/** Null while it fails for want of a variable that has no value yet. */
function numberOf(expression: Expression, frame: Frame): number | null {
  const { runtime } = frame.instance;
  try {
    return audioNumber(runtime.evaluate(expression, frame));
  } catch (error) {
    const cells = cellsRead(expression, frame);
    if (
      error instanceof ScriptError &&
      [...cells].some(({ value, isComputed }) => value === undefined && !isComputed)
    )
      return null;
    throw error;
  }
}

const copyOf = (equation: Equation): Equation => ({ ...equation, args: [...equation.args] });
