import type { Equation } from '../../effects/audio-command.ts';

/**
 * A `signal` takes a link or a number. A `control` does too, but follows a link only every few samples. A change
 * of a `fixed` or a `text` argument makes another node.
 */
export interface NodeParameter {
  name: string;
  kind: 'signal' | 'spectrum' | 'control' | 'fixed' | 'text';
  /** With one, the argument can be left out. */
  fallback?: number;
}

export interface NodeSignature {
  parameters: NodeParameter[];
  /** The last parameter repeats. */
  repeats?: boolean;
  /** `signals` are as many as the equation names. A `reading` goes to a `$` variable. */
  gives: 'signal' | 'signals' | 'spectrum' | 'reading' | 'nothing';
}

const signal = (name: string): NodeParameter => ({ name, kind: 'signal' });
const control = (name: string, fallback: number): NodeParameter => ({ name, kind: 'control', fallback });
const fixed = (name: string, fallback: number): NodeParameter => ({ name, kind: 'fixed', fallback });
const input = signal('input');
const spectrum: NodeParameter = { name: 'spectrum', kind: 'spectrum' };
const operator: NodeSignature = { parameters: [signal('left'), signal('right')], gives: 'signal' };

/** The built-in nodes. packages/audio has a table of units with the same keys. */
export const AUDIO_NODES = {
  mix: { parameters: [input], repeats: true, gives: 'signal' },
  '*': operator,
  '-': operator,
  '/': operator,
  pan: { parameters: [input, signal('position')], gives: 'signals' },
  play: {
    parameters: [
      { name: 'asset', kind: 'text' },
      control('trigger', 1),
      control('speed', 1),
      control('loop', 0),
    ],
    gives: 'signals',
  },
  output: { parameters: [{ name: 'name', kind: 'text' }], gives: 'signals' },
  fft: { parameters: [input, fixed('size', 1024), fixed('hop', 0)], gives: 'spectrum' },
  ifft: { parameters: [spectrum], gives: 'signal' },
  gate: { parameters: [spectrum, control('threshold', 0.01)], gives: 'spectrum' },
  freeze: { parameters: [spectrum, control('frozen', 1)], gives: 'spectrum' },
  level: { parameters: [input], gives: 'reading' },
  onset: { parameters: [input, control('threshold', 0.02)], gives: 'reading' },
  pitch: { parameters: [input, control('threshold', 0.005)], gives: 'reading' },
  sample: { parameters: [input], gives: 'reading' },
  off: { parameters: [], gives: 'nothing' },
} satisfies Record<string, NodeSignature>;

export type AudioNodeName = keyof typeof AUDIO_NODES;

export const isAudioNode = (name: string): name is AudioNodeName => Object.hasOwn(AUDIO_NODES, name);

export function signatureOf({ node, faust }: Pick<Equation, 'node' | 'faust'>): NodeSignature | undefined {
  if (!faust) return isAudioNode(node) ? AUDIO_NODES[node] : undefined;
  const parameters = faust.parameters.map((name) =>
    name.startsWith('$$') ? signal(name) : control(name, Number.NaN),
  );
  return { parameters, gives: 'signals' };
}

export const parameterAt = (
  { parameters, repeats }: NodeSignature,
  index: number,
): NodeParameter | undefined => parameters[repeats ? Math.min(index, parameters.length - 1) : index];

/** The channel, from 1, of a link such as `dac2`. */
export function channelOf(link: string, side: 'adc' | 'dac'): number | undefined {
  return link.startsWith(side) && /^[1-9]\d*$/.test(link.slice(3)) ? Number(link.slice(3)) : undefined;
}

/** The frames of an `fft` equation, and the samples from one to the next. */
export function fftFraming({ args }: Pick<Equation, 'args'>): { size: number; hop: number } {
  const [, size, hop] = args.map((argument) => ('value' in argument ? argument.value : null));
  return { size: size ?? 1024, hop: hop || (size ?? 1024) / 4 };
}
