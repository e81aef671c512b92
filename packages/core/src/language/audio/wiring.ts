import type { Equation } from '../../effects/audio-command.ts';
import { LIMITS } from '../../score/limits.ts';
import type { Problem } from '../../score/problem.ts';
import { equationFault } from './equation-fault.ts';
import { channelOf, type NodeSignature, parameterAt, signatureOf } from './nodes.ts';

export const faultAt = ({ place }: Pick<Equation, 'place'>, message: string): Problem => ({
  severity: 'error',
  message,
  ...place,
});

export const inputsOf = ({ args }: Equation): string[] =>
  args.flatMap((argument) => ('link' in argument ? argument.link : []));

/** The equations in force. The engine and every stage work them out from the same patches in the same way. */
export class Wiring {
  private readonly producers = new Map<string, Equation>();

  constructor(readonly equations: readonly Equation[] = []) {
    for (const equation of equations)
      for (const link of equation.outputs) if (link !== null) this.producers.set(link, equation);
  }

  producer(link: string): Equation | undefined {
    return this.producers.get(link);
  }

  /** The wiring after a patch, or why that patch is refused. If `openEnded`, a link that nothing defines may be of any type. */
  patched(patch: readonly Equation[], { openEnded = false } = {}): Wiring | Problem {
    const named = new Set<string>();
    for (const equation of patch) {
      const fault = equationFault(equation);
      if (fault) return faultAt(equation, fault);
      for (const name of namesOf(equation)) {
        if (named.has(name)) return faultAt(equation, `this patch defines ${name} twice`);
        named.add(name);
      }
    }
    const replaced = new Set(patch.map(({ id }) => id));
    const kept = this.equations.filter(
      (equation) =>
        equation.within === undefined &&
        !replaced.has(equation.id) &&
        namesOf(equation).some((name) => !named.has(name)),
    );
    const owners = new Set(kept.map(({ id }) => id));
    const inner = this.equations.filter(({ within }) => within !== undefined && owners.has(within));
    const wiring = new Wiring([...kept.map((equation) => without(equation, named)), ...inner, ...patch]);
    const [first = {}] = patch;
    if (wiring.equations.length > LIMITS.audioNodes)
      return faultAt(first, `a graph may have ${LIMITS.audioNodes} nodes at most`);
    return wiring.cycle(patch) ?? wiring.mismatch(new Set(patch), openEnded) ?? wiring;
  }

  /** A new cycle must pass through the patch, so it is reported at one of the patch's own lines. */
  private cycle(patch: readonly Equation[]): Problem | undefined {
    const done = new Set<Equation>();
    const path: { equation: Equation; link: string }[] = [];
    const visit = (equation: Equation): Problem | undefined => {
      if (done.has(equation)) return undefined;
      const since = path.findIndex((step) => step.equation === equation);
      if (since >= 0) {
        const loop = path.slice(since);
        const names = loop
          .filter(({ link }) => this.producer(link)?.within === undefined)
          .map(({ link }) => `$$${link}`);
        const blamed = loop.find((step) => patch.includes(step.equation))?.equation ?? equation;
        return faultAt(
          blamed,
          `this makes a cycle: ${[...names, names[0]].reverse().join(' → ')}; write feedback inside a Faust node, with ~`,
        );
      }
      for (const link of inputsOf(equation)) {
        const producer = this.producer(link);
        path.push({ equation, link });
        const problem = producer && visit(producer);
        if (problem) return problem;
        path.pop();
      }
      done.add(equation);
      return undefined;
    };
    return patch.reduce<Problem | undefined>((problem, equation) => problem ?? visit(equation), undefined);
  }

  private mismatch(patch: ReadonlySet<Equation>, openEnded: boolean): Problem | undefined {
    for (const equation of this.equations) {
      const signature = signatureOf(equation) as NodeSignature;
      const speaker = equation.outputs.find((link) => link !== null && channelOf(link, 'dac'));
      if (speaker && signature.gives === 'spectrum')
        return faultAt(
          equation,
          `$$${speaker} needs a signal, but ${equation.node} gives a spectrum; pass it through ifft`,
        );
      for (const [index, argument] of equation.args.entries()) {
        if (!('link' in argument)) continue;
        const producer = this.producer(argument.link);
        const gives = producer && signatureOf(producer)?.gives;
        const needsSpectrum = parameterAt(signature, index)?.kind === 'spectrum';
        if (gives === 'nothing' || (openEnded && !producer) || needsSpectrum === (gives === 'spectrum'))
          continue;
        const source = producer?.within === undefined ? `$$${argument.link} is` : `${producer.node} gives`;
        return faultAt(
          patch.has(equation) ? equation : (producer ?? equation),
          needsSpectrum
            ? `${equation.node} needs a spectrum, but ${source} a signal; pass it through fft`
            : `${equation.node} needs a signal, but ${source} a spectrum; pass it through ifft`,
        );
      }
    }
    return undefined;
  }
}

function namesOf({ outputs, variable }: Equation): string[] {
  return variable === undefined
    ? outputs.flatMap((link) => (link === null ? [] : `$$${link}`))
    : [`$${variable}`];
}

function without(equation: Equation, named: ReadonlySet<string>): Equation {
  if (!equation.outputs.some((link) => named.has(`$$${link}`))) return equation;
  return { ...equation, outputs: equation.outputs.map((link) => (named.has(`$$${link}`) ? null : link)) };
}
