import type { AudioArgument, Equation } from '../../effects/audio-command.ts';
import { LIMITS } from '../../score/limits.ts';
import {
  channelOf,
  fftFraming,
  type NodeParameter,
  type NodeSignature,
  parameterAt,
  signatureOf,
} from './nodes.ts';

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const isPowerOfTwo = (value: number) => Number.isInteger(Math.log2(value));

function argumentFault({ name, kind }: NodeParameter, argument: AudioArgument): string | undefined {
  if (kind === 'text') return 'text' in argument ? undefined : `${name} must be text in quotes`;
  if ('text' in argument) return `${name} cannot be text`;
  if (kind === 'spectrum' && !('link' in argument)) return `${name} must be a link that comes from fft`;
  return kind === 'fixed' && 'link' in argument ? `${name} must be a number, not a link` : undefined;
}

function countFault({ parameters, repeats }: NodeSignature, given: number): string | undefined {
  const least = parameters.findLastIndex(({ fallback }) => fallback === undefined) + 1;
  if (given >= least && (repeats || given <= parameters.length)) return undefined;
  const names = parameters.map(({ name }) => name).join(', ');
  return `takes ${counted(parameters.length, 'argument')} (${names}), not ${given}`;
}

function resultFault({ gives }: NodeSignature, { outputs, variable }: Equation): string | undefined {
  if (gives === 'nothing') return undefined;
  if (gives === 'reading')
    return variable === undefined ? 'is a detector: it sets a $ variable, not a link' : undefined;
  if (variable !== undefined) return 'gives a signal, which needs a $$ link';
  return gives === 'signals' || outputs.length === 1 ? undefined : `has 1 output, not ${outputs.length}`;
}

function framingFault(equation: Equation): string | undefined {
  const { size, hop } = fftFraming(equation);
  if (!isPowerOfTwo(size) || size < 16 || size > 32_768)
    return `needs a size that is a power of two from 16 to 32768, not ${size}`;
  if (!isPowerOfTwo(hop) || hop < 4 || hop > size)
    return `needs a hop that is a power of two from 4 to its size, not ${hop}`;
  return undefined;
}

/** What is wrong with an equation taken by itself. */
export function equationFault(equation: Equation): string | undefined {
  const { node, args, outputs } = equation;
  const signature = signatureOf(equation);
  if (!signature) return `there is no audio node named ${node}`;
  const links = [...outputs, ...args.map((argument) => ('link' in argument ? argument.link : null))];
  for (const link of links.filter((each) => each !== null)) {
    if ((channelOf(link, 'adc') ?? channelOf(link, 'dac') ?? 0) > LIMITS.audioChannels)
      return `$$${link} is beyond the last channel, which is ${LIMITS.audioChannels}`;
    if (channelOf(link, 'adc') && outputs.includes(link))
      return `$$${link} is an input, and cannot be defined`;
  }
  const fault =
    countFault(signature, args.length) ??
    resultFault(signature, equation) ??
    (node === 'fft' ? framingFault(equation) : undefined);
  if (fault) return `${node} ${fault}`;
  for (const [index, argument] of args.entries()) {
    const wrong = argumentFault(parameterAt(signature, index) as NodeParameter, argument);
    if (wrong) return `in ${node}, ${wrong}`;
  }
  return undefined;
}
