import type { Effect } from './effect.ts';

/** The name that takes every output not named otherwise. */
export const ANY_OUTPUT = '*';

/** The output of MIDI clock pulses. Only a device that asks for it gets them. */
export const CLOCK_OUTPUT = '*clock';

/** The name under which a stage allows a script's `oscsend` to reach a host. */
export const oscDestination = (host: string, port: number): string =>
  `osc://${host.toLowerCase() === 'localhost' ? '127.0.0.1' : host.toLowerCase()}:${port}`;

/** An effect's output, and the destination that a script has asked for it. */
export type Serves = (output: string, to?: string) => boolean;

/** An accent may be part of its letter or follow it, as a Mac has it. */
const spellings = (name: string) => [name, name.normalize('NFC'), name.normalize('NFD')];

/** Says whether a device bound to `names` serves an output, on a stage whose devices are bound to `allNames`. */
export function servesOutputs(names: readonly string[], allNames: readonly string[]): Serves {
  const [own, all] = [new Set(names.flatMap(spellings)), new Set(allNames.flatMap(spellings))];
  return (output, to) => {
    if (all.has(output) || output === CLOCK_OUTPUT) return own.has(output);
    return own.has(to !== undefined && all.has(to) ? to : ANY_OUTPUT);
  };
}

export const isServed = (effect: Effect, serves: Serves): boolean =>
  effect.kind === 'release' || serves(effect.output, effect.kind === 'osc' ? effect.to : undefined);
